"""The schedule file."""

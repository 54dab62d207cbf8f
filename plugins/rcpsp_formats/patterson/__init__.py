"""Patterson's .rcp."""

"""The whole model as JSON."""

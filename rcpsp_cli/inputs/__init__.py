"""Finds and opens input files, and applies the problem options."""

"""Finds plugins, and turns names into components."""

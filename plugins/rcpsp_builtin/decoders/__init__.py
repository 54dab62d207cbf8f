"""A decoder turns lists and modes into start times."""

"""Microsoft Project's XML."""

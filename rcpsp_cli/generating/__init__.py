"""Makes random problems."""

"""A mutation changes the lists or modes of a batch in place."""

"""Each algorithm is a short composition of the shared operators."""

"""Input formats. None of them imports numba."""

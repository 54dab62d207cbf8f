"""Compiled building blocks. Only this package and `search` import numba."""

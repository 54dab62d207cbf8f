"""MPLIB: portfolios."""

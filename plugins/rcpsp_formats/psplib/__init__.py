"""PSPLIB and MMLIB."""

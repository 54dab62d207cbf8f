"""The MISTA 2013 challenge."""

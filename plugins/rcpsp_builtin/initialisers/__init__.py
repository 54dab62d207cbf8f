"""Where the first population comes from: priority rules, mode rules, initialisers."""

"""A population step acts on the whole population between generations."""

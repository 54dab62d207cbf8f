"""An improver is given evaluated rows, and leaves better ones in their place."""

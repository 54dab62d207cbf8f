"""A crossover is given children that are copies of their mothers, and their fathers."""

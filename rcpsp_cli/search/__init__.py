"""What algorithms and operators are handed."""

"""Turns problems into checked records, on one core or many."""

"""A beam search over partial schedules, for the makespan. docs/algorithms/auto.md explains it."""

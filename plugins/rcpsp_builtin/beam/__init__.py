"""A beam search over partial schedules, for the makespan. docs/algorithms/proofs.md explains it."""

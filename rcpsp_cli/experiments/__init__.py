"""Campaigns: running them, comparing their results, tuning parameters."""

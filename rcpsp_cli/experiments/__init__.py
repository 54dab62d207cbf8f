"""Campaigns, statistics and tuning."""

"""ProGen/max: networks with maximum lags."""

"""Problems and schedules in plain Python, and the checker."""

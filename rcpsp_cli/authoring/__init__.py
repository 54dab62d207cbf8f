"""For those who write plugins: a package to start from, and a trial of what it offers."""

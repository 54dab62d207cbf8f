"""What the formats of planning tools share: a plan in dates, and the way to a problem and back."""

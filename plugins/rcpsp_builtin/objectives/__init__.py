"""An objective gives one value for each row of a batch."""

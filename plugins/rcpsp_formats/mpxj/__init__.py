"""The formats that MPXJ turns into ones that we read."""

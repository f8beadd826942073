"""Which value counts for each input, and where it came from."""

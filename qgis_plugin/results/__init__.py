"""Records the inputs of each result, detects when a result is out of date, and refreshes it."""

"""The steps of reading a table of measurements."""

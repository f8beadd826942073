"""Reading of a user's table: which column is which input, and the values and positions in its cells."""

"""What a table says: which column is which input, and the values and positions in its cells."""

"""Selection of the value that is used for each input, and a description of its source."""

"""The inputs: their definitions, their units, and the parsing of their values."""

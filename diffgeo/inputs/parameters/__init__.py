"""What an input is: its definition, its units, and how its values are typed."""

"""Maps of loss: coverage from one or many transmitters."""

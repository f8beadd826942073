"""Decisions from losses: how tall a mast, how a loss moves, and where to put a relay."""

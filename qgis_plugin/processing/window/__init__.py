"""The window in which an algorithm is set up and run. Only the desktop imports this package."""

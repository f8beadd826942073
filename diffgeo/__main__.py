"""`python -m diffgeo`."""

from .cli import main

main()

"""`diffgeo` and `python -m diffgeo`."""

import atexit
import os
import sys
from contextlib import suppress

from .cli import main


def run() -> None:
    """Run the command line, as all that this process does."""
    succeeded = False

    def end_at_once() -> None:
        """Taking GDAL and NumPy apart again would add a twentieth to a map's time."""
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            if succeeded:
                os._exit(0)

    # Before any other, so that it comes after all tidying up.
    atexit.register(end_at_once)
    try:
        main()
    except SystemExit as stop:
        succeeded = not stop.code
        raise


if __name__ == "__main__":
    run()

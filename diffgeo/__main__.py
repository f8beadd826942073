"""`diffgeo` and `python -m diffgeo`."""

import atexit
import os
import sys
from contextlib import suppress

from .cli import main
from .cli.interrupts import INTERRUPTED, Interrupts


def run() -> None:
    """Run the command line, as all that this process does."""
    succeeded, interrupts = False, Interrupts()

    def end_at_once() -> None:
        """Taking GDAL and NumPy apart again would add a twentieth to a map's time."""
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            if succeeded or interrupts.was_pressed:
                os._exit(INTERRUPTED if interrupts.was_pressed else 0)

    try:
        # Before any other, so that it comes after all tidying up.
        atexit.register(end_at_once)
        main()
    except BaseException as stop:
        interrupts.is_ending = True
        # A library may have turned Ctrl-C into another error.
        if interrupts.was_pressed:
            sys.exit(INTERRUPTED)
        succeeded = isinstance(stop, SystemExit) and not stop.code
        raise


if __name__ == "__main__":
    run()

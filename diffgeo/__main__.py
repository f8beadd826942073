"""Entry point of `diffgeo` and `python -m diffgeo`."""

import atexit
import os
import sys
from contextlib import suppress

from .cli import main
from .cli.interrupts import INTERRUPTED, Interrupts


def run() -> None:
    """Run the command line, and then end the process."""
    succeeded, interrupts = False, Interrupts()

    def end_at_once() -> None:
        """Skip the shutdown of GDAL and NumPy, which would add 5 % to the time of a map."""
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            if succeeded or interrupts.was_pressed:
                os._exit(INTERRUPTED if interrupts.was_pressed else 0)

    try:
        # Registered first, so that it runs after all other clean-up.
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

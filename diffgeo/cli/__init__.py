"""The command line. It parses the options, calls the library and prints the results."""

import gc
import io
import os
import sys
from typing import Any


def __getattr__(name: str) -> Any:
    """`app` is the Typer application, with all its commands."""
    if name != "app":
        raise AttributeError(name)
    from .application import application

    return application()


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a pipe or a file its local code page, which cannot encode λ or most scripts.
            keeps_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if keeps_encoding else "utf-8", errors="replace")
    # Reading a large table makes millions of objects, which the garbage collector would scan repeatedly.
    gc.set_threshold(200_000)
    # Workers wait for the threads that collect their results. By default, threads switch only every 5 ms.
    sys.setswitchinterval(0.0003)
    # Set before NumPy loads. No large matrices are used, and idle OpenBLAS threads would use a core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ..parallel import allow_fork
    from ..terrain import close_all_files
    from .application import application

    allow_fork(close_all_files)
    # On Windows, Click would expand even a quoted glob, and give --dem only the first of its tiles.
    application(*sys.argv[1:2])(prog_name="diffgeo", windows_expand_args=False)

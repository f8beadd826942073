"""What the benchmarks share: where the data is, and how to time a run and print a table."""

import compileall
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).parents[1]
OUT = ROOT / "benchmarks/out"
REFERENCE = Path(os.environ.get("DIFFGEO_REFERENCE_DATA", ROOT.parent / "shared"))


def reference(*parts: str) -> Path:
    """A folder of the reference data."""
    folder = REFERENCE.joinpath(*parts)
    if not folder.exists():
        sys.exit(f"{folder} is missing: set DIFFGEO_REFERENCE_DATA (see docs/development.md).")
    OUT.mkdir(exist_ok=True)
    return folder


def terrain(name: str) -> Path:
    """A folder of the reference DEMs."""
    return reference("dem", name)


def write_table(name: str, header: str, rows: Iterable[Iterable[float]]) -> None:
    """A CSV file for a command to read."""
    (OUT / name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))


def best_of(runs: int, work: Callable[[], object]) -> float:
    """The least time in seconds, since noise only ever adds."""
    times_s = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start)
    return min(times_s)


def whole_process(*command: object, cwd: Path = OUT) -> tuple[float, float]:
    """Seconds and peak megabytes of a command, from its start to its exit."""
    peak = OUT / "peak.txt"
    # By GNU time, because a child of this process would start out with this one's peak.
    timed = ["/usr/bin/time", "-f", "%M", "-o", peak, *command]
    start = time.perf_counter()
    subprocess.run(list(map(str, timed)), cwd=cwd, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start, int(peak.read_text()) / 1024


def diffgeo_process(*arguments: object) -> tuple[float, float]:
    """The same, for the command line."""
    return whole_process(sys.executable, "-m", "diffgeo", *arguments)


def machine() -> str:
    """What the figures were measured on. It first compiles the package, as pip would."""
    import numpy

    compileall.compile_dir(ROOT / "diffgeo", quiet=1)
    cores = len(os.sched_getaffinity(0))
    return (
        f"{cores} cores ({platform.machine()}), Python {platform.python_version()}, NumPy {numpy.__version__}"
    )


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """As Markdown."""
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)

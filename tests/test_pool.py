"""The pool of processes gives every result, whenever and however a worker fails."""

import subprocess
import sys

import pytest

from diffgeo.parallel import core_count

# A module of its own, since a spawned worker has to import it.
WORK = """
import multiprocessing, os, signal, threading, time
import numpy as np

def die(parent):
    if hasattr(signal, "SIGCONT"):
        os.kill(parent, signal.SIGCONT)
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

def add(fault, item, taken):
    parent = multiprocessing.parent_process()
    if item == 5 and parent and fault:
        die(parent.pid)
    total = sum(taken, np.full(3, item))
    return int(total[0]), [total]

def square(fault, ballast, item):
    parent = multiprocessing.parent_process()
    if item == 5 and fault == "always raises":
        raise ValueError("no square of 5")
    if item == 5 and parent and fault == "working":
        die(parent.pid)
    if item == 5 and parent and fault == "memory":
        raise MemoryError
    if item == 5 and parent and fault == "sending":
        time.sleep(0.3)  # until the other worker is idle
        # A stopped parent reads nothing, so the result is half sent when its worker dies.
        os.kill(parent.pid, signal.SIGSTOP)
        threading.Timer(0.5, die, [parent.pid]).start()
        return item**2, True, bytes(1 << 25)
    return item**2, bool(parent), ballast
"""

START = """
import functools, multiprocessing, random, sys, threading
from diffgeo.parallel import allow_fork, on_cores
from work import square

if sys.argv[1] == "fork":
    allow_fork(lambda: None)

def run(fault="", progress=lambda share: None):
    # The work and each result are larger than a pipe's buffer.
    work = functools.partial(square, fault, bytes(1 << 21))
    squares, in_worker, _ = zip(*on_cores(work, range(20), progress, 2, 1e6))
    assert squares == tuple(item**2 for item in range(20))
    assert not multiprocessing.active_children()
    return sum(in_worker)
"""


@pytest.fixture(params=["fork", "spawn"])
def script(request, tmp_path):
    if request.param == "fork" and sys.platform != "linux":
        pytest.skip("workers are forked only on Linux")

    def run(text):
        (tmp_path / "work.py").write_text(WORK)
        (tmp_path / "job.py").write_text(START + text)
        command = [sys.executable, tmp_path / "job.py", request.param]
        return subprocess.run(command, input="", capture_output=True, text=True, timeout=240)

    return run


@pytest.mark.slow
def test_the_workers_do_all_of_a_job_that_has_no_fault(script):
    done = script("print(run())")
    assert (done.stdout, done.stderr) == ("20\n", "")


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["working", "sending", "memory"])
def test_threads_finish_the_job_of_a_worker_that_fails(script, fault):
    if fault == "sending" and sys.platform == "win32":
        pytest.skip("Windows has no signal that stops a process")
    done = script(f"print(run({fault!r}) <= 5)")
    assert (done.stdout, done.stderr) == ("True\n", "")


@pytest.mark.parametrize("dies", [False, True])
def test_work_beside_other_work_is_done_here_if_no_forked_worker_does_it(script, request, dies):
    done = script(f"""
import os
from diffgeo.parallel import in_parallel_with
here, others = os.getpid(), []
def work():
    if {dies} and os.getpid() != here:
        os._exit(9)
    return "here" if os.getpid() == here else "there"
print(in_parallel_with(lambda: others.append(os.getpid()), work, 1e6), set(others) <= {{here}})
assert not multiprocessing.active_children()
""")
    is_forked = request.node.callspec.params["script"] == "fork" and core_count() > 1
    assert (done.stdout, done.stderr) == (f"{'there' if is_forked and not dies else 'here'} True\n", "")


def test_a_worker_may_die_before_it_has_read_its_work(script):
    done = script("""
start = multiprocessing.process.BaseProcess.start
def start_and_kill(process):
    start(process)
    process.kill()
multiprocessing.process.BaseProcess.start = start_and_kill
print(run())
""")
    assert (done.stdout, done.stderr) == ("0\n", "")


@pytest.mark.slow
def test_a_worker_may_be_killed_at_any_moment(script):
    done = script("""
def kill_one(chance, timers, at, share):
    if share == at / 20 and not timers:
        worker = chance.choice(multiprocessing.active_children())
        timers.append(threading.Timer(chance.uniform(0, 0.005), worker.kill))
        timers[0].start()

interrupted = 0
for seed in range(12 if sys.argv[1] == "fork" else 4):
    chance, timers = random.Random(seed), []
    interrupted += run(progress=functools.partial(kill_one, chance, timers, chance.randrange(12))) < 20
    timers[0].join()
print(interrupted > 0)
""")
    assert (done.stdout, done.stderr) == ("True\n", "")


@pytest.mark.slow
def test_an_error_in_the_work_reaches_the_caller(script):
    done = script("run('always raises')")
    assert done.stderr.endswith("ValueError: no square of 5\n")
    assert done.stderr.count("Traceback") == 1


@pytest.mark.slow
def test_a_job_that_is_stopped_leaves_no_worker(script):
    done = script("""
def stop(share):
    if share > 0.2:
        raise KeyboardInterrupt
try:
    run(progress=stop)
except KeyboardInterrupt:
    print(multiprocessing.active_children(), threading.active_count())
""")
    assert (done.stdout, done.stderr) == ("[] 1\n", "")


@pytest.mark.slow
@pytest.mark.parametrize("fault", [False, True])
def test_tasks_pass_on_their_values_also_when_a_worker_dies(script, tmp_path, fault):
    """Each task adds its number to the sum that the task three before it left."""
    (folder := tmp_path / "spool").mkdir()
    done = script(f"""
import pathlib
from diffgeo.parallel import Task, tasks_on_cores
from work import add
tasks = [Task(item, [item - 3] * (item > 2), [item]) for item in range(30)]
folder = pathlib.Path({str(folder)!r})
print(*tasks_on_cores(functools.partial(add, {fault}), tasks, lambda done: None, 2, 1e6, folder))
""")
    assert (done.stdout.split(), done.stderr) == ([str(sum(range(item, -1, -3))) for item in range(30)], "")
    assert 3 <= len(list(folder.iterdir())) < 20

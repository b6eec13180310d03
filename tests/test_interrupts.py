"""Ctrl-C ends long work, and Python can go on afterwards.

The signal goes to a whole process group, workers included, as a terminal and Jupyter send it.
"""

import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import pytest
from jupyter_client.manager import start_new_kernel

from bassym.numerics.interrupts import in_background, interrupts_deferred

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

# Far more than an interrupt needs on a busy machine, and far less than the long run would take.
SECONDS_TO_STOP = 15
SECONDS_FOR_A_CELL = 180  # The first may have to compile.
INTERRUPTS = 4

SETUP = """
import traceback
import networkx as nx
import numpy as np
from scipy import sparse
import bassym as bs
from bassym.symbolic import beta, contacts, p

town = nx.to_scipy_sparse_array(nx.barabasi_albert_graph(5000, 3, seed=0))
dense = sparse.csr_array(1 - np.eye(700))
rates = {("new", "user"): p + beta * contacts("user"), ("user", "new"): 1}
endless = bs.Model(rates, {"p": 0.1, "q": 2})

def seeded(n_jobs=1):
    runs = bs.models.churn.simulate(town, until=10, runs=30, n_jobs=n_jobs)
    print(runs.share("user", [5, 10]).tolist())

def until_interrupted(work):
    try:
        print("working", flush=True)
        while True:
            work()
    except KeyboardInterrupt as error:
        print(*(frame.name for frame in traceback.extract_tb(error.__traceback__)))

endless.simulate(dense, until=0.01, runs=1)
seeded()
"""

# Reads a cell from each line, like a kernel.
CONSOLE = """
import json, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
for line in sys.stdin:
    exec(json.loads(line))
"""


class Console:
    """A Python process in a group of its own."""

    def __init__(self):
        self.process = subprocess.Popen(
            [sys.executable, "-u", "-c", CONSOLE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.lines = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        for line in self.process.stdout:
            self.lines.put(line.strip())
        self.lines.put(None)

    def run(self, cell):
        print(json.dumps(cell), file=self.process.stdin, flush=True)

    def next_line(self, seconds=SECONDS_FOR_A_CELL):
        line = self.lines.get(timeout=seconds)
        assert line is not None, f"Python ended with the status {self.process.wait()}"
        return line

    def interrupt(self):
        os.killpg(self.process.pid, signal.SIGINT)

    def close(self):
        self.process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(SECONDS_TO_STOP)
        if self.process.returncode is None:
            os.killpg(self.process.pid, signal.SIGKILL)


class Kernel:
    """A Jupyter kernel, interrupted as the stop button does it."""

    def __init__(self):
        self.manager, self.client = start_new_kernel(startup_timeout=SECONDS_FOR_A_CELL)
        self.printed = ""

    def run(self, cell):
        self.client.execute(cell)

    def next_line(self, seconds=SECONDS_FOR_A_CELL):
        deadline = time.monotonic() + seconds
        while "\n" not in self.printed:
            message = self.client.get_iopub_msg(timeout=max(deadline - time.monotonic(), 0))
            content = message["content"]
            assert message["msg_type"] != "error", "\n".join(content["traceback"])
            if content.get("name") == "stdout":
                self.printed += content["text"]
        line, self.printed = self.printed.split("\n", 1)
        return line

    def interrupt(self):
        self.manager.interrupt_kernel()

    def close(self):
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)


@pytest.fixture(scope="module", params=[Console, pytest.param(Kernel, marks=pytest.mark.jupyter)])
def python(request):
    python = request.param()
    try:
        python.run(SETUP)
        python.seeded_result = python.next_line()
        yield python
    finally:
        python.close()


def interrupt_within(function, python, work, times=INTERRUPTS):
    """Interrupt the work ever later, until that has happened several times inside a function."""
    hits = 0
    for attempt in range(1, 25):
        python.run(f"until_interrupted(lambda: {work})")
        assert python.next_line() == "working"
        time.sleep(0.15 * attempt)
        python.interrupt()
        hits += function in python.next_line(SECONDS_TO_STOP).split()
        if hits == times:
            return
    pytest.fail(f"Only {hits} interrupts came inside {function}.")


@pytest.mark.slow
@pytest.mark.parametrize(
    "work",
    [
        "bs.models.churn.simulate(town, until=40, runs=900)",
        "endless.simulate(dense, until=10_000, runs=1)",
    ],
    ids=["many short runs", "one long run"],
)
def test_a_model_simulates_again_after_interrupts(python, work):
    interrupt_within("_events_of_run", python, work)
    python.run("seeded()")
    assert python.next_line() == python.seeded_result


@pytest.mark.slow
@pytest.mark.parametrize("python", [Console], indirect=True)
def test_workers_simulate_again_after_interrupts(python):
    work = "endless.simulate(dense, until=10_000, runs=300, n_jobs=2)"
    interrupt_within("in_batches", python, work, times=2)
    python.run("seeded(n_jobs=2)")
    assert python.next_line() == python.seeded_result

    # Those workers are idle now, and get this interrupt too.
    interrupt_within("<lambda>", python, "bs.simulate(town, runs=5000)", times=1)
    python.run("seeded(n_jobs=2)")
    assert python.next_line() == python.seeded_result


@pytest.fixture
def usual_handler():
    """A process that was started in the background ignores SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_deferred_interrupt_comes_when_the_block_ends(usual_handler):
    steps = []
    with pytest.raises(KeyboardInterrupt), interrupts_deferred():
        signal.raise_signal(signal.SIGINT)
        steps.append("after the signal")
    assert steps == ["after the signal"]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_interrupt_ends_the_wait_but_not_the_work_in_the_background(usual_handler):
    wait_has_ended = threading.Event()
    outcome = queue.Queue()

    def work():
        signal.raise_signal(signal.SIGINT)
        outcome.put(wait_has_ended.wait(SECONDS_TO_STOP))

    with pytest.raises(KeyboardInterrupt):
        in_background(work)
    wait_has_ended.set()
    assert outcome.get(timeout=SECONDS_TO_STOP)

import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import CASES, channel_on, plate

import wetout


def varied(case, viscosity):
    case = case.copy()
    case.set("resin.viscosity", viscosity)
    return case


def test_threads_give_what_one_does(channel):
    cases = [varied(channel, 0.1 * n) for n in range(1, 9)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(wetout.run, cases)) == [wetout.run(case) for case in cases]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_processes_give_what_one_does(method):
    # This mesh is large enough for a run to use the pool of threads, which a fork does not have.
    case = channel_on(*plate(100, 50))
    case.set("output.frames", 3)
    here = wetout.run(case)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert pool.submit(wetout.run, case).result(timeout=120) == here


LATE = {"arrival_times": {"vacuum": "1 h"}}


def long_case():
    """A case that takes minutes, in short steps."""
    case = wetout.Case.open(CASES / "infusion.toml")
    case.set("mesh.refine", 2)
    case.set("solver.tolerance", 1e-5)
    return case


@pytest.mark.parametrize(
    "work",
    [
        lambda progress: wetout.run(long_case(), progress=progress),
        lambda progress: wetout.converge(long_case(), progress=progress),
        lambda progress: wetout.compare(long_case(), 0, progress=progress),
        lambda progress: wetout.fit(long_case(), {}, LATE, progress=progress),
        lambda progress: wetout.sweep(long_case(), samples=50, out="sweep", progress=progress),
    ],
)
def test_ctrl_c_stops_the_work(channel, work):
    with pytest.raises(KeyboardInterrupt):
        work(lambda _: signal.raise_signal(signal.SIGINT))
    # This waits its turn behind that work, had it gone on.
    assert wetout.run(channel).status == "filled"
    assert not list(Path().glob("sweep/parts/*"))


def test_another_thread_runs_meanwhile_and_a_simulation_survives_its_ctrl_c():
    simulation = wetout.Simulation(long_case())
    # The timer could not fire if the run held Python's lock.
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        simulation.finish()
    assert not simulation.is_over()
    later = 1.01 * simulation.time() + 1e-3
    simulation.advance_to(later)
    assert simulation.time() == later


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_ends_the_command():
    words = ["run", CASES / "infusion.toml", "--set=mesh.refine=2", "--set=solver.tolerance=1e-5"]
    with subprocess.Popen([sys.executable, "-m", "wetout", *words], stdout=subprocess.PIPE) as run:
        assert run.stdout.readline()
        run.send_signal(signal.SIGINT)
        assert run.wait() == -signal.SIGINT

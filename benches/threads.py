#!/usr/bin/env python3
"""Times 1,000 runs from two Python threads against `wetout sweep` on two.

    python benches/threads.py target/release/wetout

The package must be installed, and built in the same profile as the command.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import wetout

RUNS = 1000
ROUNDS = 5
COLUMNS, ROWS = 68, 34
KEY = "zone.skin.permeability"
CASE = """
mesh.file = "plate.obj"
resin.viscosity = 0.1
zone = [{ name = "skin", permeability = 1e-10, porosity = 0.5, thickness = "5 mm" }]
gate = [{ path = [[0, 0], [0, 0.5]], pressure = "1 barg" }]
output.frames = 0
"""
STUDY = f"""
case = "channel.toml"
samples = {RUNS}
vary."{KEY}".lognormal = {{ median = 1e-10, cov = 0.2 }}
"""


def write_plate(path: Path) -> None:
    """Writes a plate of 1 m by 0.5 m, whose inner nodes are moved at random."""
    grid = np.indices((COLUMNS + 1, ROWS + 1), dtype=float).transpose(1, 2, 0)
    grid[1:-1, 1:-1] += np.random.default_rng(1).uniform(-0.2, 0.2, (COLUMNS - 1, ROWS - 1, 2))
    numbers = 1 + np.arange((COLUMNS + 1) * (ROWS + 1)).reshape(COLUMNS + 1, ROWS + 1)
    a, b, c, d = numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]
    with path.open("w") as file:
        np.savetxt(file, grid.reshape(-1, 2) / COLUMNS, fmt="v %.9f %.9f 0")
        np.savetxt(file, np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3), fmt="f %d %d %d")


def seconds(work: Callable[[], object]) -> list[float]:
    """The time that the work takes, on the clock and on the processors."""
    start, used = time.perf_counter(), sum(os.times()[:4])
    work()
    return [time.perf_counter() - start, sum(os.times()[:4]) - used]


def main(command: Path, folder: Path) -> None:
    write_plate(folder / "plate.obj")
    (folder / "channel.toml").write_text(CASE)
    (folder / "study.toml").write_text(STUDY)
    case = wetout.Case.open(folder / "channel.toml")

    def sweep() -> None:
        options = ["--threads=2", "--out=sweep", "--restart", "--quiet"]
        subprocess.run([command, "sweep", "study.toml", *options], cwd=folder, check=True)

    def run(row: dict[str, str]) -> None:
        varied = case.copy()
        varied.set(KEY, float(row[KEY]))
        if wetout.run(varied).fill_time != float(row["fill_time"]):
            sys.exit(f"run {row['run']} differs from the sweep's")

    def threads() -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(run, rows))

    sweep()
    rows = list(csv.DictReader((folder / "sweep/results.csv").read_text().splitlines()))
    # They take turns, so that a machine whose speed drifts treats them alike.
    rounds = np.array([[seconds(sweep), seconds(threads)] for _ in range(ROUNDS)])
    print(f"{RUNS} runs on {len(case.mesh.triangles)} triangles, the median of {ROUNDS} rounds")
    for kind, (swept, threaded) in zip(["clock", "processor"], rounds.T, strict=True):
        print(
            f"{kind} time: sweep {np.median(swept):.2f} s, Python {np.median(threaded):.2f} s, "
            f"{np.median(threaded / swept):.2f} times as long"
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path(scratch))

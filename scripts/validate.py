#!/usr/bin/env python3
"""Fits wetout to one measured injection, tries it on another, and draws both.

    scripts/validate.py target/release/wetout FOLDER [--image docs/images/validation.png]

FOLDER holds control.csv, circular.csv and sensors.csv, as docs/validation.md describes them.
Needs matplotlib from PyPI.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.patches import Circle

ATMOSPHERE = 101_325.0
SIDE = 0.3
VISCOSITIES = {"control": 0.1088, "circular": 0.0922}
POROSITY = 0.73
DISC_CENTRE, DISC_DIAMETER, DISC_POROSITY = (0.09, 0.09), 0.08, 0.62
# The disc's permeability, as a part of the rest's.
DISC_FACTOR = 0.62
# An outside least-squares routine found this permeability for the control run, in m².
REFERENCE = 4.84e-10
# The greatest root mean square misfit of each run, in Pa.
MOST_MISFIT = {"control": 2800.0, "circular": 3000.0}
SHOWN = {"s5": "#1f6fb2", "s8": "#d9730d", "s6": "#2a8c5a", "s9": "#8a4fb0", "s7": "#b23a48"}
BULK, DISC = "zone.bulk.permeability", "zone.disc.permeability"

Columns = dict[str, list[float]]


@dataclass
class Bench:
    """The program, the measurements, and a folder to work in."""

    wetout: Path
    data: Path
    scratch: Path

    def sensors(self) -> dict[str, tuple[float, float]]:
        with (self.data / "sensors.csv").open() as file:
            rows = list(csv.DictReader(file))
        return {row["sensor"]: (float(row["x_m"]), float(row["y_m"])) for row in rows}

    def case(self, run: str, permeability: float) -> str:
        log = json.dumps(str(self.data / f"{run}.csv"))
        # The thickness is not published, and has no effect on the pressures.
        text = f"""
            mesh = {{ rectangle = [{SIDE}, {SIDE}], size = 0.0075 }}
            resin.viscosity = {VISCOSITIES[run]}
            vent = [{{ group = "right_edge" }}]
            [[gate]]
            group = "left_edge"
            pressure = {{ file = {log}, column = "inlet", unit = "Pag" }}
            [measured]
            file = {log}
            unit = "Pag"
            skip = ["inlet"]
            [[zone]]
            name = "bulk"
            permeability = {permeability}
            porosity = {POROSITY}
            thickness = "3 mm"
            """
        if run == "circular":
            text += f"""[[zone]]
            name = "disc"
            at = {list(DISC_CENTRE)}
            diameter = {DISC_DIAMETER}
            permeability = {DISC_FACTOR * permeability}
            porosity = {DISC_POROSITY}
            thickness = "3 mm"
            """
        sensors = self.sensors().items()
        return text + "".join(
            f'[[sensor]]\nname = "{name}"\nat = {list(at)}\n' for name, at in sensors
        )

    def call(self, *arguments: str) -> None:
        subprocess.run([self.wetout, *arguments, "--quiet"], cwd=self.scratch, check=True)

    def fit(self, name: str, run: str, permeability: float, unknowns: list[str]) -> dict[str, Any]:
        """Fits the unknowns, which may be none, prints the result, and gives its fit.json."""
        table = "[unknown]\n" + "".join(f'"{key}" = {{}}\n' for key in unknowns)
        (self.scratch / f"{name}.toml").write_text(self.case(run, permeability) + table)
        self.call("fit", f"{name}.toml", "--out", name)
        fit: dict[str, Any] = json.loads((self.scratch / name / "fit.json").read_text())
        found = [f"{k} = {v['value']:.3e} ± {v['sd']:.1e}" for k, v in fit["unknowns"].items()]
        misfit = f"misfit {fit['rms']['pressure'] / 1e3:.2f} kPa, {fit['runs']} runs"
        print(f"{run}: {', '.join(found) or 'nothing fitted'}; {misfit}")
        return fit

    def history(self, name: str, end: float) -> Columns:
        """Runs the case that a fit has left."""
        settings = [
            f"stop.time={end}",
            "output.frames=2",
            "front.method=none",
            "output.particles=1",
        ]
        self.call(
            "run", f"{name}/fitted.toml", f"--out={name}/run", *(f"--set={s}" for s in settings)
        )
        return read_columns(self.scratch / name / "run/history.csv")


def read_columns(path: Path) -> Columns:
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return {key: [float(row[key]) for row in rows] for key in rows[0]}


def draw_plate(axes: Axes, sensors: dict[str, tuple[float, float]]) -> None:
    x, y = DISC_CENTRE
    axes.add_patch(Circle((1e3 * x, 1e3 * y), 500 * DISC_DIAMETER, color="#e3e5e8"))
    for name, (x, y) in sensors.items():
        axes.plot(1e3 * x, 1e3 * y, "o", color=SHOWN.get(name, "#9aa0a6"), markersize=5)
    axes.set(xlim=(0, 1e3 * SIDE), ylim=(0, 1e3 * SIDE), aspect="equal")
    axes.set(title="Sensors, and the disc", xlabel="From the gate (mm)", yticks=[])


def draw_run(axes: Axes, measured: Columns, computed: Columns, title: str) -> None:
    def kilopascals(values: list[float], zero: float = 0.0) -> list[float]:
        return [(value - zero) / 1e3 for value in values]

    axes.plot(measured["time_s"], kilopascals(measured["inlet_Pa"]), color="#9aa0a6", linewidth=1)
    for name, colour in SHOWN.items():
        seen, run = measured[f"{name}_Pa"], computed[f"sensor.{name}.pressure"]
        axes.plot(measured["time_s"], kilopascals(seen), color=colour, linewidth=3, alpha=0.35)
        axes.plot(computed["time"], kilopascals(run, ATMOSPHERE), color=colour, linewidth=1.1)
    axes.set(title=title, xlabel="Time (s)", ylabel="Pressure above the atmosphere (kPa)")


def draw(bench: Bench, titles: dict[str, str], image: Path) -> None:
    figure, (plate, *panels) = plt.subplots(
        1, 3, figsize=(11.5, 3.9), layout="constrained", width_ratios=[0.62, 1, 1]
    )
    draw_plate(plate, bench.sensors())
    for axes, (run, title) in zip(panels, titles.items(), strict=True):
        measured = read_columns(bench.data / f"{run}.csv")
        draw_run(axes, measured, bench.history(run, measured["time_s"][-1]), title)
    figure.savefig(image, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wetout", type=Path, help="the program")
    parser.add_argument("folder", type=Path, help="the measurements")
    parser.add_argument("--image", type=Path, help="where to keep the picture")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.wetout.resolve(), arguments.folder.resolve(), Path(scratch))
        fits = {"control": bench.fit("control", "control", REFERENCE / 3, [BULK])}
        permeability = fits["control"]["unknowns"][BULK]["value"]
        fits["circular"] = bench.fit("circular", "circular", permeability, [])
        bench.fit("both", "circular", permeability, [BULK, DISC])
        misfits = {run: fit["rms"]["pressure"] for run, fit in fits.items()}
        words = {"control": "Uniform: K fitted", "circular": "With the disc: nothing fitted"}
        titles = {run: f"{words[run]}, misfit {misfits[run] / 1e3:.1f} kPa" for run in fits}
        draw(bench, titles, arguments.image or Path(scratch) / "validation.png")
    if abs(permeability / REFERENCE - 1) > 0.03:
        sys.exit(f"failed: the permeability is not within 3% of {REFERENCE}")
    for run, most in MOST_MISFIT.items():
        if misfits[run] > most:
            sys.exit(f"failed: the misfit of the {run} run is over {most} Pa")


if __name__ == "__main__":
    main()

"""Times wetout against Lizzy, an open filling simulator, on the same plates.

    compare_lizzy.py target/release/wetout [--triangles 4600 18000] [--petsc PYTHON]

Lizzy and Gmsh are installed from PyPI into a scratch environment, where Lizzy solves by SciPy.
It prefers PETSc, which pip does not bring: `--petsc` names a Python that has both `petsc4py` and
`lizzy-lib`. Times are of whole processes. Lizzy is asked for no output at all, and is charged the
lesser of its wall time and its processor time.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASE = """
mesh.file = "plate.msh"
resin.viscosity = 0.1
zone = [{ permeability = 1e-10, porosity = 0.5, thickness = 5e-3 }]
gate = [{ group = "left_edge", pressure = "1 barg" }]
"""
PEER = """
import sys
import lizzy
model = lizzy.LizzyModel()
model.read_mesh_file("plate.msh")
model.set_simulation_parameters(output_interval=1e9, fill_tolerance=1e-9)
model.create_resin("resin", 0.1)
model.assign_resin("resin")
model.create_material("preform", (1e-10, 1e-10, 1e-10), 0.5, 5e-3)
model.assign_material("preform", "preform")
model.create_pressure_inlet("inlet", 1e5)
model.assign_inlet("inlet", "left_edge")
if sys.argv[1] == "ITERATIVE_PETSC":
    import petsc4py  # Without it, Lizzy would fall back on SciPy.
model.initialise_solver(lizzy.SolverType[sys.argv[1]])
model.solve()
print(lizzy.version("lizzy-lib"), model.current_time)
"""


def run(command: list[str | Path], folder: Path) -> tuple[float, str]:
    """The seconds that a command takes, and what it prints."""
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stderr}")
    return time.perf_counter() - start, done.stdout


def processor_time() -> float:
    """The seconds that all finished commands have used."""
    return os.times().children_user + os.times().children_system


def time_peer(python: Path, solver: str, folder: Path) -> tuple[float, float]:
    """The seconds that Lizzy takes with one of its solvers, and its fill time."""
    before = processor_time()
    seconds, printed = run([python, "-c", PEER, solver], folder)
    seconds = min(seconds, processor_time() - before)
    version, fill_time = printed.split()[-2:]
    print(f"  Lizzy {version}, {solver}: {seconds:.1f} s", flush=True)
    return seconds, float(fill_time)


def compare(wetout: Path, peers: dict[str, Path], triangles: int, folder: Path) -> None:
    """Times wetout against the quickest of the solvers, each of which has its Python in `peers`."""
    mesher = Path(__file__).resolve().with_name("make_meshes.py")
    run([peers["DIRECT_SPARSE"], mesher, "--plate", str(triangles), "plate.msh"], folder)
    triangles = json.loads(run([wetout, "info", "--json", "plate.msh"], folder)[1])["triangles"]
    print(f"{triangles:,} triangles")
    peer, peer_fill_time = min(time_peer(python, name, folder) for name, python in peers.items())
    for name, frames in ("bare", 0), ("full", 25):
        options = ["--out", name, "--set", f"output.frames={frames}"]
        ours = statistics.median(
            run([wetout, "run", "plate.toml", *options], folder)[0] for _ in range(21)
        )
        fill_time = json.loads((folder / name / "summary.json").read_text())["fill_time"]
        gap = abs(fill_time / peer_fill_time - 1)
        print(f"  wetout, {name}: {ours * 1e3:.1f} ms, {peer / ours:,.0f} times faster, ", end="")
        print(f"fill times {gap:.0e} apart", flush=True)
        if gap > 1e-6:
            sys.exit(f"the fill times disagree: {fill_time} s and {peer_fill_time} s")


def main() -> None:
    parser = argparse.ArgumentParser(description="Times wetout against Lizzy.")
    parser.add_argument("wetout", type=Path, help="a release build")
    parser.add_argument("--triangles", type=int, nargs="+", default=[4600, 18000])
    parser.add_argument("--petsc", type=Path, metavar="PYTHON", help="has petsc4py and lizzy-lib")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        python = folder / "peer/bin/python"
        run([sys.executable, "-m", "venv", "peer"], folder)
        run([python, "-m", "pip", "install", "lizzy-lib", "gmsh"], folder)
        (folder / "plate.toml").write_text(CASE)
        peers = {"DIRECT_SPARSE": python}
        if arguments.petsc:
            peers["ITERATIVE_PETSC"] = arguments.petsc.absolute()
        for triangles in arguments.triangles:
            compare(arguments.wetout.resolve(), peers, triangles, folder)


if __name__ == "__main__":
    main()

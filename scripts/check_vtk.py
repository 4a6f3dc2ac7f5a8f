"""Reads every frame of every series with VTK and with meshio, and checks the values in them.

check_vtk.py target/release/wetout
"""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

Array = NDArray[np.float64]
CASES = Path(__file__).resolve().parent.parent / "cases"
ATMOSPHERE = 101_325.0
# Each series' VTK cell type, and the arrays that every frame of it has. The first is its default.
SERIES = {
    "mould": (5, "fill_fraction pressure arrival_time age dry_spot velocity thickness zone"),
    "front": (3, "chain"),
    "sawtooth": (3, "node"),
    "particles": (1, "age gate"),
    "iso_age": (3, "age"),
}


@dataclass
class Frame:
    time: float
    points: Array
    cells: NDArray[np.int64]
    fields: dict[str, Array]


def read_frame(path: Path, time: float, cell_type: int, default: str) -> Frame:
    complaints = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints.GetOutput(), f"{path}: {complaints.GetOutput()}"
    grid = reader.GetOutput()
    assert all(grid.GetCellType(k) == cell_type for k in range(grid.GetNumberOfCells())), path
    fields = {
        data.GetArrayName(k): vtk_to_numpy(data.GetArray(k))
        for data in (grid.GetPointData(), grid.GetCellData())
        for k in range(data.GetNumberOfArrays())
    }
    if grid.GetNumberOfPoints() == 0:
        return Frame(time, np.empty((0, 3)), np.empty((0, 1), np.int64), fields)
    shown = grid.GetPointData().GetScalars() or grid.GetCellData().GetScalars()
    assert shown.GetName() == default, path
    cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray())
    points = vtk_to_numpy(grid.GetPoints().GetData())
    frame = Frame(time, points, cells.reshape(grid.GetNumberOfCells(), -1), fields)
    check_meshio(path, frame)
    return frame


def check_meshio(path: Path, frame: Frame) -> None:
    """meshio reads what VTK does. It reads no grid without cells, whoever wrote it."""
    mesh = meshio.read(path)
    fields = mesh.point_data | {name: blocks[0] for name, blocks in mesh.cell_data.items()}
    assert np.array_equal(mesh.points, frame.points) and fields.keys() == frame.fields.keys(), path
    # It lists the corners of a wedge in an order of its own.
    assert np.array_equal(np.sort(mesh.cells[0].data), np.sort(frame.cells)), path
    for name, values in frame.fields.items():
        assert np.array_equal(fields[name].ravel(), values.ravel(), equal_nan=True), (path, name)


def read_series(folder: Path, name: str) -> list[Frame]:
    cell_type, arrays = SERIES[name]
    frames = [
        read_frame(folder / entry["file"], float(entry["timestep"]), cell_type, arrays.split()[0])
        for entry in (
            tag.attrib for tag in ElementTree.parse(folder / f"{name}.pvd").iter("DataSet")
        )
    ]
    for frame in frames:
        assert set(arrays.split()) <= set(frame.fields), f"{folder}: {name} at {frame.time} s"
    return frames


def check_any(folder: Path) -> None:
    """What holds for every run."""
    summary = json.loads((folder / "summary.json").read_text())
    times = [frame["time"] for frame in summary["frames"]]
    assert times[-1] == summary["end_time"], folder
    for name in SERIES:
        assert [frame.time for frame in read_series(folder, name)] == times, (folder, name)
    assert 0 in read_frame(folder / "ports.vtu", 0, 1, "kind").fields["kind"], folder
    for frame in read_series(folder, "mould"):
        fill, age = frame.fields["fill_fraction"], frame.fields["age"]
        assert np.array_equal(np.isnan(age), fill <= 0), folder
        assert np.all(age[fill > 0] <= frame.time) and np.isfinite(frame.fields["pressure"]).all()


def check_channel(folder: Path) -> None:
    """The front is at √(t / 2500) m, and the pressure falls linearly up to it."""
    series = [read_series(folder, name) for name in SERIES]
    for mould, front, sawtooth, particles, iso_age in list(zip(*series, strict=True))[5:]:
        reach, x, fields = np.sqrt(mould.time / 2500), mould.points[:, 0], mould.fields
        wet = x < reach - 0.05
        assert np.allclose(
            fields["pressure"][wet], ATMOSPHERE + 1e5 * (1 - x[wet] / reach), rtol=0.04
        )
        assert np.allclose(fields["arrival_time"][wet], 2500 * x[wet] ** 2, atol=25)
        assert np.isnan(fields["arrival_time"][x > reach + 0.05]).all()
        assert np.all(fields["thickness"] == 5e-3) and np.all(fields["zone"] == 0)
        velocity = fields["velocity"][wet[mould.cells].all(axis=1), 0]
        assert np.isclose(np.median(velocity), 1e-4 / reach, rtol=0.05)
        a, b, c = (mould.points[corner] for corner in mould.cells.T)
        areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
        fill = fields["fill_fraction"][mould.cells].mean(axis=1)
        assert np.isclose(np.average(fill, weights=areas), reach, atol=1e-3)
        for frame in mould, particles, iso_age:
            law = mould.time - 2500 * (reach - frame.points[:, 0]) ** 2
            assert np.sqrt(np.nanmean((frame.fields["age"] - law) ** 2)) < 0.04 * mould.time
        assert np.allclose(front.points[:, 0], reach, atol=0.01)
        assert np.allclose(sawtooth.points[:, 0], reach, atol=0.04)
        assert (len(front.points) == 0) == (len(sawtooth.points) == 0) == (mould is series[0][-1])


def check_solid(folder: Path) -> None:
    """The thick laminate's wedges make up its volume, and its dry spot lies at the bottom."""
    last = list(ElementTree.parse(folder / "solid.pvd").iter("DataSet"))[-1]
    read_frame(folder / last.attrib["file"], 0, 13, "fill_fraction")
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(folder / last.attrib["file"]))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    volumes = vtk_to_numpy(grid.GetCellData().GetArray("Volume"))
    thickness = 20 * 1.2 / 2550 / 0.5 + 1e-3
    assert volumes.min() > 0 and np.isclose(volumes.sum(), 0.6 * 0.2 * thickness)
    heights = vtk_to_numpy(grid.GetPoints().GetData())[:, 2]
    dry = heights[vtk_to_numpy(grid.GetPointData().GetArray("dry_spot")) > 0]
    assert dry.min() == 0 and dry.max() < thickness


def main() -> None:
    cases = [path for path in sorted(CASES.glob("*.toml")) if "[vary]" not in path.read_text()]
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([sys.argv[1], "run", "--quiet", "--out", scratch, *cases], check=True)
        for case in cases:
            check_any(Path(scratch, case.stem))
        check_channel(Path(scratch, "channel"))
        check_solid(Path(scratch, "thick_laminate"))
        for compression in "none", "lossless":
            options = [f"--out={scratch}/{compression}", f"--set=output.compression={compression}"]
            subprocess.run(
                [sys.argv[1], "run", "--quiet", CASES / "channel.toml", *options], check=True
            )
            check_channel(Path(scratch, compression))
    print(f"VTK and meshio read every frame of {len(cases)} cases")


if __name__ == "__main__":
    main()

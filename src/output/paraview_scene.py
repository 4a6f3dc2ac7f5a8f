"""A ParaView scene of the wetout results in this script's folder, wherever that is moved.

In ParaView, choose File > Load State and this file. Or run: wetout view FOLDER --paraview
"""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
from paraview import servermanager
from paraview import simple as pv

# ParaView does not always tell a script where it is, so `wetout view` also starts it there.
FOLDER = Path(__file__).resolve().parent if "__file__" in globals() else Path.cwd()
# The scene opens on the frame with this part of the final fill, which shows wet, dry and front.
OPENING_FILL = 0.7
DRY = [0.78, 0.78, 0.78]
INK = [0.08, 0.08, 0.08]
WHITE = [1.0, 1.0, 1.0]
RED = [0.86, 0.1, 0.15]
ORANGE = [1.0, 0.55, 0.0]
# Each series of lines or points: its title, its colour and its width in pixels.
LINES = [
    ("front", "Bézier front", RED, 5),
    ("sawtooth", "Sawtooth", INK, 2),
    ("iso_age", "Iso-age lines", [1.0, 0.93, 0.78], 2),
    ("particles", "Particles", [0.6, 0.8, 0.9], 2.5),
]
# Tubes and spheres stand out of the surface, where flat lines would flicker against it.
RAISED = {"RenderLinesAsTubes": 1, "RenderPointsAsSpheres": 1, "Ambient": 0.6, "Diffuse": 0.5}
# In the order of their `kind` in ports.vtu.
PORTS = [("gate", [1.0, 0.45, 0.85]), ("vent", [0.1, 0.45, 0.95]), ("sensor", [0.55, 0.33, 0.1])]
# More names than this would cover the part.
MOST_LABELS = 24
# A part whose depth is less than this of its length is shown as a plan.
FLAT = 1e-3
# How much of the view's width and height the part may take, and how far left of the middle it is.
PART_OF_VIEW = [0.72, 0.84]
PART_SHIFT = 0.09
# The title of each field's colour bar. The mould is coloured by the first that it has.
TITLES = {
    "age": "Resin age (s)",
    "arrival_time": "Arrival time (s)",
    "injection_time": "Injection time (s)",
    "fill_fraction": "Fill fraction",
    "pressure": "Pressure, absolute (Pa)",
    "temperature": "Temperature (K)",
    "peak_temperature": "Peak temperature (K)",
    "cure": "Degree of cure",
    "viscosity": "Viscosity (Pa s)",
    "arrival_time_top": "Arrival time on top (s)",
    "arrival_time_bottom": "Arrival time at the bottom (s)",
    "velocity": "Darcy velocity (m/s)",
    "thickness": "Thickness (m)",
    "fibre_fraction": "Fibre fraction",
    "dry_spot": "Dry spot",
    "zone": "Zone",
}

# ParaView makes the classes of its objects as it runs.
Proxy = Any
Vector = list[float]
# A name in the key, and its colour.
Entry = tuple[str, Vector]


def read_series(name: str, title: str) -> Proxy:
    path = FOLDER / f"{name}.pvd"
    return pv.PVDReader(registrationName=title, FileName=str(path)) if path.exists() else None


def times_of(series: Proxy) -> list[float]:
    # ParaView gives a lone time as a number.
    return [float(time) for time in np.ravel(series.TimestepValues)] or [0.0]


def show(source: Proxy, view: Proxy, colour: Vector, **properties: object) -> Proxy:
    """Shows a source in one colour."""
    display = pv.Show(source, view)
    display.ColorArrayName = ["POINTS", ""]
    pv.SetProperties(display, AmbientColor=colour, DiffuseColor=colour, **properties)
    return display


def style_bar(table: Proxy, view: Proxy, title: str, **properties: object) -> Proxy:
    bar = pv.GetScalarBar(table, view)
    pv.SetProperties(bar, Title=title, ComponentTitle="", TitleColor=INK, LabelColor=INK)
    pv.SetProperties(bar, Visibility=0, **properties)
    return bar


def prepare_fields(mould: Proxy, view: Proxy) -> list[tuple[str, str]]:
    """Gives each field its colours, its unit and its range over the run, and lists them."""
    places = {"POINTS": mould.PointData, "CELLS": mould.CellData}
    fields = [(at, name) for name in TITLES for at, data in places.items() if name in data.keys()]
    times = times_of(mould)
    ends: dict[str, list[float]] = {name: [] for _, name in fields}
    # A few frames stand for all, since a long run on a fine mesh would take minutes to read.
    for time in sorted({times[(len(times) - 1) * k // 4] for k in range(5)}):
        mould.UpdatePipeline(time)
        for at, name in fields:
            array = (mould.PointData if at == "POINTS" else mould.CellData)[name]
            low, high = array.GetRange(-1 if array.GetNumberOfComponents() > 1 else 0)
            ends[name] += [low, high] if low <= high else []
    for _, name in fields:
        table = pv.GetColorTransferFunction(name)
        table.ApplyPreset(preset_like("Viridis"), True)
        table.NanColor = DRY
        low, high = min(ends[name], default=0.0), max(ends[name], default=1.0)
        low = 0.0 if name == "age" else low
        table.RescaleTransferFunction(low, high if high > low else low + (abs(low) or 1.0))
        table.AutomaticRescaleRangeMode = "Never"
        style_bar(table, view, TITLES[name], RangeLabelFormat="%.4g", ScalarBarLength=0.4)
    return fields


def preset_like(word: str) -> str:
    """The name of a colour map, which differs between versions of ParaView."""
    presets = servermanager.vtkSMTransferFunctionPresets.GetInstance()
    names = (str(presets.GetPresetName(k)) for k in range(presets.GetNumberOfPresets()))
    return next(name for name in names if name.startswith(word))


def colour_by(display: Proxy, at: str, name: str) -> None:
    display.ColorArrayName = [at, name]
    display.LookupTable = pv.GetColorTransferFunction(name)


def show_part(mould: Proxy, view: Proxy) -> None:
    fields = prepare_fields(mould, view)
    # Colours are mixed, not values: between a wet node and a dry one, no value would be right.
    style = {"InterpolateScalarsBeforeMapping": 0, "Ambient": 0.35, "Diffuse": 0.7}
    solid = read_series("solid", "Layers")
    if solid:
        display = show(solid, view, DRY, **style)
        for at, name in [field for field in fields if field[1] in solid.PointData.keys()][:1]:
            colour_by(display, at, name)
        pv.Hide(solid, view)
    display = show(mould, view, DRY, **style)
    for at, name in fields[:1]:
        colour_by(display, at, name)
        display.SetScalarBarVisibility(view, True)


def show_lines(view: Proxy) -> list[Entry]:
    """Shows the fronts and the particles, and gives the key to their colours."""
    key = []
    for name, title, colour, width in LINES:
        source = read_series(name, title)
        if not source:
            continue
        display = show(source, view, colour, LineWidth=width, PointSize=width, **RAISED)
        if name == "front" and (FOLDER / "solid.pvd").exists():
            sides = [("Front at the bottom", colour), ("Front on top", ORANGE)]
            colour_by(display, "CELLS", "side")
            categorise(display.LookupTable, dict(enumerate(sides)))
            key += sides
        else:
            key.append((title, colour))
    return key


def categorise(table: Proxy, entries: dict[int, Entry]) -> None:
    """Makes a table give each of some whole numbers a name and a colour."""
    table.InterpretValuesAsCategories = 1
    table.Annotations = [word for k, (name, _) in entries.items() for word in (str(k), name)]
    table.IndexedColors = [part for _, colour in entries.values() for part in colour]


def label(view: Proxy, name: str, at: Vector, colour: Vector) -> None:
    # ParaView would take these two signs for a formula and a table.
    words = name.replace("$", "S").replace("|", "/")
    display = pv.Show(pv.Text(registrationName=f"Name of {name}", Text=words), view)
    pv.SetProperties(display, TextPropMode="Billboard 3D Text", BillboardPosition=at, FontSize=15)
    pv.SetProperties(display, Color=colour, Bold=1, Shadow=1, DisplayOffset=[8, 4])
    pv.SetProperties(display, Justification="Left", VerticalJustification="Bottom")


def port_names(kind: str) -> list[str]:
    """The names of the gates, the vents or the sensors, in the case's order."""
    path = FOLDER / "history.csv"
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        columns = [name for name in next(csv.reader(file)) if name.startswith(f"{kind}.")]
    return [
        name[len(kind) + 1 :].rsplit(".", 1)[0] for name in columns if name.endswith(".pressure")
    ]


def show_ports(view: Proxy, key: list[Entry]) -> None:
    """Shows the gates, vents and sensors. Their colour bar is the key to the lines too."""
    entries = dict(enumerate(key, len(PORTS)))
    # A name stands a little before its port, so that the part does not hide it.
    toward = np.subtract(view.CameraPosition, view.CameraFocalPoint)
    lift = 0.1 * view.CameraParallelScale * toward / np.linalg.norm(toward)
    path, table = FOLDER / "ports.vtu", pv.GetColorTransferFunction("kind")
    if path.exists():
        ports = pv.XMLUnstructuredGridReader(registrationName="Ports", FileName=[str(path)])
        colour_by(show(ports, view, INK, PointSize=9, **RAISED), "POINTS", "kind")
        grid = servermanager.Fetch(ports)
        kinds, numbers = (grid.GetPointData().GetArray(name) for name in ("kind", "number"))
        places: dict[tuple[int, int], Vector] = {}
        for k in range(grid.GetNumberOfPoints()):
            places.setdefault((kinds.GetValue(k), numbers.GetValue(k)), list(grid.GetPoint(k)))
        for (kind, number), at in places.items():
            word, colour = PORTS[kind]
            entries[kind] = (word.capitalize(), colour)
            if len(places) <= MOST_LABELS:
                for name in port_names(word)[number : number + 1]:
                    label(view, name, (at + lift).tolist(), colour)
    categorise(table, entries)
    bar = style_bar(table, view, "", WindowLocation="Upper Right Corner", ScalarBarLength=0.3)
    bar.Visibility = 1


def show_time(mould: Proxy, view: Proxy) -> None:
    clock = pv.AnnotateTimeFilter(registrationName="Time", Input=mould, Format="{time:.6g} s")
    pv.SetProperties(pv.Show(clock, view), Color=INK, FontSize=20)
    animation = pv.GetAnimationScene()
    animation.UpdateAnimationUsingDataTimeSteps()
    # A run that was broken off has no summary, and opens on its last frame.
    path = FOLDER / "summary.json"
    frames = json.loads(path.read_text(encoding="utf-8"))["frames"] if path.exists() else []
    wanted = OPENING_FILL * max((frame["filled_fraction"] for frame in frames), default=0.0)
    reached = (frame["time"] for frame in frames if frame["filled_fraction"] >= wanted)
    animation.AnimationTime = view.ViewTime = next(reached, times_of(mould)[-1])


def aim(view: Proxy, mould: Proxy) -> None:
    """Looks straight at a flat part and down on a shell, with room for the colour bars."""
    low, high = np.reshape(mould.GetDataInformation().GetBounds(), (3, 2)).T
    size = high - low
    # A part is seen along the axis on which it is thinnest, and z wins a tie.
    thin = 2 - int(np.argmin(size[::-1]))
    across, along = np.delete(np.eye(3), thin, axis=0)
    is_flat = size[thin] <= FLAT * size.max()
    if not is_flat and size @ along > size @ across:
        across, along = along, -across
    normal = np.cross(across, along)
    toward = normal if is_flat else normal - 0.75 * along - 0.3 * across
    right = np.cross(along if is_flat else normal, toward)
    toward, right = (vector / np.linalg.norm(vector) for vector in (toward, right))
    up, aspect = np.cross(toward, right), view.ViewSize[0] / view.ViewSize[1]
    width = max(size @ abs(right) / PART_OF_VIEW[0], aspect * size @ abs(up) / PART_OF_VIEW[1])
    focus = 0.5 * (low + high) + PART_SHIFT * width * right
    # The first rendering would otherwise put the camera back.
    pv.Render(view)
    pv.SetProperties(view, CameraParallelProjection=1, CameraParallelScale=0.5 * width / aspect)
    view.InteractionMode = "2D" if is_flat else "3D"
    view.CameraFocalPoint, view.CameraViewUp = focus.tolist(), up.tolist()
    view.CameraPosition = (focus + 3 * np.linalg.norm(size) * toward).tolist()
    view.CenterOfRotation = (0.5 * (low + high)).tolist()


def main() -> None:
    mould = read_series("mould", "Mould")
    if not mould:
        raise FileNotFoundError(f"{FOLDER} has no mould.pvd; run: wetout view FOLDER --paraview")
    view = pv.GetActiveViewOrCreate("RenderView")
    pv.SetProperties(view, UseColorPaletteForBackground=0, Background=WHITE)
    view.OrientationAxesLabelColor = INK
    show_part(mould, view)
    show_time(mould, view)
    aim(view, mould)
    show_ports(view, show_lines(view))
    pv.SetActiveSource(mould)
    pv.Render(view)


# ParaView runs a script under a name of its own, which is not "__main__".
main()

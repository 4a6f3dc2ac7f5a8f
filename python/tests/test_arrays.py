import pickle

import numpy as np
import pandas as pd
import pytest
from conftest import CASES, FILL_TIME, channel_keys, channel_on, plate

import wetout

POINTS, TRIANGLES = plate()
IS_FIRST_HALF = POINTS[TRIANGLES, 0].mean(axis=1) < 0.5
# With the second half four times as permeable: the first alone, then both in series.
IN_SERIES = 625 + 1250 + 625 / 4


def changed(array, index, value):
    array = array.astype(np.result_type(array, value))
    array[index] = value
    return array


def test_a_mesh_keeps_its_arrays_and_their_order():
    mesh = wetout.Mesh(
        POINTS,
        TRIANGLES,
        {"tip": 3, "edge": [[0, 1], [1, 2]]},
        triangle_groups={"half": IS_FIRST_HALF},
        cell_arrays={"k": np.arange(320), "fibre": np.ones((320, 3))},
    )
    for seen in [mesh, pickle.loads(pickle.dumps(mesh))]:
        assert np.array_equal(seen.points[:, :2], POINTS) and seen.area == pytest.approx(0.5)
        assert np.array_equal(seen.triangles, TRIANGLES) and not seen.points.flags.writeable
        assert seen.groups["tip"].tolist() == [3] and seen.groups["edge"].shape == (2, 2)
        assert np.array_equal(seen.triangle_groups["half"], np.flatnonzero(IS_FIRST_HALF))
        assert seen.cell_arrays["k"][7] == 7 and seen.cell_arrays["fibre"].shape == (320, 3)
        assert repr(seen) == "<Mesh: 205 nodes, 320 triangles; groups tip, edge, half>"


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        pd.DataFrame,
        lambda array: array.astype(array.dtype.newbyteorder()),
        lambda array: array.astype(np.float32),
        lambda array: array.astype(object),
        lambda array: array.astype(np.uint8) if array.dtype.kind == "i" else array,
        lambda array: np.repeat(array[::-1], 2, axis=0)[::-2],
    ],
)
def test_other_types_and_layouts_are_converted(channel, convert):
    summary = wetout.run(channel_on(convert(POINTS), convert(TRIANGLES)))
    assert summary.fill_time == pytest.approx(wetout.run(channel).fill_time, rel=1e-5)
    assert summary.fill_time == pytest.approx(FILL_TIME, rel=2e-3)


@pytest.mark.parametrize("pick", [np.asarray, np.where, np.argwhere, lambda m: {*np.where(m)[0]}])
def test_a_group_is_picked_in_any_of_numpys_ways(pick):
    mesh = wetout.Mesh(POINTS, TRIANGLES, {"inlet": pick(POINTS[:, 0] == 0)})
    assert mesh.groups["inlet"].tolist() == [0, 41, 82, 123, 164]


def test_a_mesh_that_is_numbered_anew_warns():
    with pytest.warns(UserWarning, match="keeps 205 of 206 nodes"):
        mesh = wetout.Mesh(np.vstack([[9, 9], POINTS]), TRIANGLES + 1, {"tip": [1]})
    assert mesh.groups["tip"].tolist() == [0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"points": POINTS.T}, r"points: its shape is \(2, 205\)"),
        ({"points": POINTS.ravel()}, r"points: its shape is \(410,\)"),
        ({"points": changed(POINTS, (5, 1), np.nan)}, r"points\[5, 1\]: NaN is not finite"),
        ({"points": POINTS + 0j}, "complex"),
        ({"points": POINTS.astype(str)}, "not all real numbers"),
        ({"points": None}, "not all real numbers"),
        ({"points": [[0, 0], [1]]}, "no even shape"),
        ({"points": np.ma.masked_less(POINTS, 0.1)}, "masked"),
        ({"points": 0 * POINTS}, "area|degenerate"),
        ({"triangles": TRIANGLES[:, :2]}, "a row of 3 nodes"),
        ({"triangles": TRIANGLES[:0]}, "no triangles"),
        ({"triangles": TRIANGLES + 1}, "node 205 is out of range"),
        ({"triangles": TRIANGLES - 1}, r"triangles\[0, 0\]: -1 is out of range"),
        ({"triangles": TRIANGLES + 2**32}, "out of range"),
        ({"triangles": TRIANGLES + 0.5}, "no whole number"),
        ({"groups": {"inlet": [205]}}, '"inlet": node 205 is out of range'),
        ({"groups": {"inlet": []}}, "empty"),
        ({"groups": {"inlet": IS_FIRST_HALF}}, "a mask of 205 values"),
        ({"groups": {"inlet": TRIANGLES}}, "triangle_groups"),
        ({"groups": [1, 2]}, "dictionary"),
        ({"triangle_groups": {"skin": [320]}}, "triangle 320 is out of range"),
        ({"cell_arrays": {"k": np.ones(205)}}, "205 rows, and the mesh has 320 triangles"),
    ],
)
def test_a_bad_mesh_is_refused_with_its_cause(arguments, words):
    with pytest.raises(wetout.InputError, match=words):
        wetout.Mesh(**{"points": POINTS, "triangles": TRIANGLES} | arguments)


HALVES = np.where(IS_FIRST_HALF, 1e-10, 4e-10)
PAIRS = np.column_stack([HALVES, HALVES / 2])


@pytest.mark.parametrize(
    "zone",
    [
        {"permeability": HALVES},
        {"permeability": HALVES.tolist()},
        {"permeability": pd.Series(HALVES)},
        {"permeability": PAIRS},
        {"permeability": [HALVES, 5e-11]},
        {"permeability": np.array([4e-10, 1e-10]), "angle": 90 * IS_FIRST_HALF},
        {"permeability": [4e-10, 1e-10], "direction": np.eye(3)[1 * IS_FIRST_HALF]},
    ],
)
def test_properties_of_each_triangle_give_the_time_in_series(zone):
    case = channel_on(POINTS, TRIANGLES, **zone)
    assert wetout.run(case).fill_time == pytest.approx(IN_SERIES, rel=5e-3)


def test_a_zone_takes_a_group_of_triangles():
    keys = channel_keys(permeability=4e-10)
    keys["zone"].append(keys["zone"][0] | {"name": "b", "group": "half", "permeability": 1e-10})
    groups = {"inlet": POINTS[:, 0] == 0}
    mesh = wetout.Mesh(POINTS, TRIANGLES, groups, triangle_groups={"half": IS_FIRST_HALF})
    assert wetout.run(wetout.Case(keys, mesh)).fill_time == pytest.approx(IN_SERIES, rel=5e-3)


@pytest.mark.parametrize("name", ["channel", "race_tracking"])
def test_arrays_lie_on_the_mesh_of_a_file_or_a_shape(name):
    case = wetout.Case.open(CASES / f"{name}.toml")
    mesh = case.mesh
    millimetres = 2 + mesh.centres[:, 0]
    case.set_cell_array("t", millimetres)
    case.set("zone.1.thickness", {"array": "t", "unit": "mm"})
    frame = next(wetout.Simulation(case))
    assert np.array_equal(frame.mesh.points, mesh.points)
    assert frame.thickness == pytest.approx(millimetres / 1000)


def test_a_zone_that_moves_up_its_list_keeps_its_array(channel):
    plain = channel.get("zone.skin")
    channel.set("zone", [plain | {"name": "gone"}, plain | {"permeability": HALVES}])
    channel.set("zone.gone", None)
    box = {"name": "patch", "box": [[0, 0], [0.5, 0.5]], "permeability": np.full(320, 1e-10)}
    channel.set("zone", [channel.get("zone.skin"), plain | box])
    assert wetout.run(channel).fill_time == pytest.approx(IN_SERIES, rel=5e-3)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (HALVES[1:], "319 rows, and the mesh has 320 triangles"),
        (changed(HALVES, 9, np.nan), r"zone.skin.permeability\[9\]: NaN"),
        (changed(HALVES, 9, -1.0), "permeability"),
        (np.ones((320, 3)), "3 numbers for each cell"),
        (np.ones((320, 2, 2)), "its shape is"),
    ],
)
def test_a_bad_property_is_refused_with_its_cause(channel, values, words):
    with pytest.raises(wetout.InputError, match=words):
        channel.set("zone.skin.permeability", values)
        channel.check()

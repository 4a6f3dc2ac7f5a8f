import copy
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import CASES, FILL_TIME, ROOT, channel_keys, command

import wetout


def test_a_dictionary_is_the_same_case_as_its_file():
    opened = wetout.Case.open(CASES / "insert.toml")
    typed = wetout.Case(opened.to_dict(), name="insert", folder=CASES)
    assert wetout.run(typed).to_dict() == wetout.run(opened).to_dict()
    assert wetout.Case.from_toml(typed.to_toml()).to_dict() == opened.to_dict()
    assert repr(typed) == "<Case 'insert': 2 zones, 1 gate>"


@pytest.mark.parametrize(
    "viscosity", ["250 mPa.s", "0.25", 0.25, np.float32(0.25), np.array(0.25), np.longdouble(0.25)]
)
def test_a_key_takes_text_and_any_number(channel, viscosity):
    channel.set("resin.viscosity", viscosity)
    assert wetout.run(channel).fill_time == pytest.approx(2.5 * FILL_TIME, rel=2e-3)


def test_keys_are_read_replaced_and_removed(channel):
    channel.set("gate.inlet.flow_rate", 1e-6)
    assert channel.get("gate.1") == {"name": "inlet", "group": "inlet", "flow_rate": 1e-6}
    channel.set("sensor.middle.at", np.array([0.25, 0.25]))
    assert channel.get("sensor.middle.at") == [0.25, 0.25]
    channel.set("sensor.middle", None)
    assert channel.get("sensor.middle") is None and wetout.run(channel).sensors == {}


@pytest.mark.parametrize(
    "twin", [wetout.Case.copy, copy.copy, copy.deepcopy, lambda c: pickle.loads(pickle.dumps(c))]
)
def test_a_copy_has_the_mesh_and_arrays_and_is_apart(channel, twin):
    channel.set("zone.skin.porosity", np.random.default_rng(1).uniform(0.4, 0.6, 320))
    other = twin(channel)
    assert wetout.run(other) == wetout.run(channel)
    other.set("resin.viscosity", 1)
    assert channel.get("resin.viscosity") == "100 mPa.s"


def test_a_pickled_case_finds_its_mesh_from_another_folder(monkeypatch, desk):
    monkeypatch.chdir(ROOT)
    stored = pickle.dumps(wetout.Case.open("cases/channel.toml"))
    monkeypatch.chdir(desk)
    assert wetout.run(pickle.loads(stored)).fill_time == pytest.approx(FILL_TIME, rel=1e-3)


def test_a_mesh_file_that_changes_is_read_again():
    case = wetout.Case(channel_keys() | {"mesh": {"file": Path("part.msh")}})
    for name in ["channel.msh", "disc.msh"]:
        shutil.copy(ROOT / "meshes" / name, "part.msh")
        assert np.array_equal(case.mesh.points, wetout.Mesh.read("part.msh").points)


def test_an_error_has_the_commands_message_and_its_parts():
    text = (CASES / "two_gates.toml").read_text().replace("porosity", "porosty")
    Path("slip.toml").write_text(text)
    with pytest.raises(ValueError) as caught:
        wetout.run("slip.toml")
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, wetout.InputError) and isinstance(error, wetout.Error)
    assert command("run", "slip.toml", status=2).stderr == f"error: {error}\n"
    assert error.file == Path("slip.toml") and "line" in error.place and "porosity" in error.fix


def endless():
    keys = {}
    keys["again"] = keys
    return keys


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("resin.viscosity", np.nan, "resin.viscosity: NaN is not finite"),
        ("resin.viscosity", -1, "resin.viscosity"),
        ("resin.viscosity", 1j, "of type complex"),
        ("resin.viscosity", object(), "of type object"),
        ("resin", endless(), "nested without end"),
        ("sensor.middle.at", [0.5, None], "at.2"),
        ("output.frames", 2**64 - 1, "too large"),
        ("gate.outlet.pressure", 1e5, "outlet"),
        ("a." * 100_000 + "a", 1, "parts"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_value_is_refused_with_its_cause(channel, key, value, words):
    with pytest.raises(wetout.InputError, match=words):
        channel.set(key, value)
        channel.check()


def test_what_is_no_case_is_refused():
    for make, words in [
        (lambda: wetout.Case("panel.toml"), "Case.open"),
        (lambda: wetout.Case.open("panel.toml"), "panel.toml"),
        (lambda: wetout.Case(channel_keys(), mesh="part.msh"), "Mesh.read"),
        (lambda: wetout.run(wetout.Case(channel_keys())), "mesh"),
        (lambda: wetout.run(channel_keys()), "wetout.Case"),
    ]:
        with pytest.raises(wetout.InputError, match=words):
            make()

import csv
import dataclasses
import html
import pickle
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import CASES, FILL_TIME, channel_on, command, plate, read_json

import wetout


def assert_has_every_key(value, keys):
    if isinstance(keys, dict):
        for name, item in keys.items():
            own = getattr(value, name) if dataclasses.is_dataclass(value) else value[name]
            assert_has_every_key(own, item)
    elif isinstance(keys, list):
        for own, item in zip(value, keys, strict=True):
            assert_has_every_key(own, item)
    else:
        assert value == keys


def undated(page):
    return re.sub(r"\d{4}-\d\d-\d\d[ T][\d:]+", "", page)


@pytest.mark.parametrize("name", ["race_tracking", "shell", "overheats", "thick_laminate"])
def test_a_run_in_memory_is_the_commands(name, desk):
    summary = wetout.run(CASES / f"{name}.toml")
    assert list(desk.iterdir()) == []
    printed = command("run", CASES / f"{name}.toml", "--out=run").stdout
    assert summary.to_dict() == read_json("run/summary.json")
    assert_has_every_key(summary, summary.to_dict())
    assert str(summary).splitlines()[0] in printed
    assert undated(summary.page) == undated(Path("run/report.html").read_text(encoding="utf-8"))


def test_a_run_writes_its_folder_and_tells_its_progress(channel):
    heard = []
    summary = wetout.run(channel, out="run", progress=heard.append)
    assert summary.to_dict() == read_json("run/summary.json") and Path("run/mould.pvd").exists()
    assert heard == sorted(heard) and heard[-1] == 1
    assert pickle.loads(pickle.dumps(summary)) == summary
    assert re.fullmatch(r"<Summary of 'case': filled in 2\d{3}\.?\d* s>", repr(summary))
    with pytest.raises(wetout.WriteError, match="summary.json"):
        wetout.run(channel, out="run/summary.json")


def test_a_notebook_shows_the_page_or_else_the_words(channel):
    for summary in [wetout.run(channel), wetout.Simulation(channel).finish()]:
        (inner,) = re.findall(r'^<iframe [^<>]*srcdoc="([^"]*)"></iframe>$', summary._repr_html_())
        assert html.unescape(inner) == summary.page and "viewer" in summary.page
    channel.set("output.frames", 0)
    bare = wetout.run(channel, out="run")
    assert bare.page is None and "Filled" in bare._repr_html_()


def test_frames_follow_the_closed_form(channel):
    channel.set("output.times", [625, 1600])
    frames = list(wetout.Simulation(channel))
    assert [frame.time for frame in frames[:2]] == [625, 1600] and len(frames) == 3
    for frame, reach in zip(frames[:2], [0.5, 0.8], strict=True):
        x = frame.mesh.points[:, 0]
        wet, dry = x < reach - 0.05, x > reach + 0.05
        assert frame.pressure[wet] - 101325 == pytest.approx(1e5 * (1 - x[wet] / reach), abs=3e3)
        assert (frame.fill_fraction[wet] == 1).all() and np.isnan(frame.age[dry]).all()
        ages = frame.time - FILL_TIME * (reach - x[wet]) ** 2
        assert frame.age[wet] == pytest.approx(ages, abs=0.03 * frame.time)
        assert np.nanmax(frame.velocity, axis=0)[0] == pytest.approx(1e-4 / reach, rel=0.3)
        assert frame.thickness.shape == (320,) and frame.cure is None
        assert frame.particles.position.shape == (len(frame.particles), 3)
        (chain,) = frame.fronts.chains
        assert chain.curves.shape[1:] == (3, 3) and not chain.closed
        assert chain.curves[..., 0] == pytest.approx(reach, abs=0.01)
        assert x[frame.fronts.sawtooth] == pytest.approx(reach, abs=0.03)
        assert frame.fronts.volume == pytest.approx(reach * 1.25e-3, rel=2e-3)
    assert repr(frames[0]).startswith("<Frame at 625 s: 50.")


def test_frames_have_the_fields_of_heat_and_layers():
    hot = next(wetout.Simulation(CASES / "overheats.toml"))
    assert hot.temperature.shape == hot.cure.shape == hot.pressure.shape
    layered = next(wetout.Simulation(CASES / "thick_laminate.toml"))
    assert np.isfinite(layered.arrival_time_top).any()
    assert "top" in {chain.side for chain in layered.fronts.chains}


def test_a_frame_makes_no_object_for_each_node():
    simulation = wetout.Simulation(channel_on(*plate(200, 50)))
    next(simulation)
    before = sys.getallocatedblocks()
    frame = next(simulation)
    fields = [frame.pressure, frame.age, frame.fill_fraction]
    assert sys.getallocatedblocks() - before < 500
    assert all(field.dtype == np.float64 and field.shape == (10251,) for field in fields)
    assert frame.pressure is frame.pressure


def test_steering_follows_the_closed_form(channel):
    simulation = wetout.Simulation(channel)
    frames = simulation.advance_to(np.float32(900))
    assert simulation.time() == 900 and 0 < frames[-1].time <= 900 and not simulation.is_over()
    assert simulation.sensor_arrival("middle") == pytest.approx(625, rel=0.06)
    assert np.isnan(simulation.arrival_times()[40]) and simulation.fill_fractions()[0] == 1
    readings = simulation.readings()
    assert readings.sensors["middle"] == readings.sensors[0] == dict(readings.sensors)["middle"]
    assert readings.gates["inlet"].volume == pytest.approx(0.6 * 1.25e-3, rel=2e-3)
    assert simulation.summary().fill_time is None

    simulation.set_gate_open("inlet", False)
    simulation.advance_to(1000)
    assert simulation.filled_fraction() == pytest.approx(0.6, rel=2e-3)
    simulation.set_gate_open("inlet", True)
    simulation.set_gate_pressure("inlet", 101325 + 4e5)
    simulation.advance_to(1000 + (1600 - 900) / 4)
    simulation.set_gate_flow_rate("inlet", 1e-6)
    assert simulation.finish().fill_time == pytest.approx(1175 + 250, rel=3e-3)
    assert simulation.next_frame() is None and "over" in repr(simulation)


@pytest.mark.parametrize("name", ["sequential", "overheats"])
def test_the_history_is_that_of_the_file(name):
    simulation = wetout.Simulation(CASES / f"{name}.toml")
    simulation.advance_to(np.inf)
    wetout.run(CASES / f"{name}.toml", out="run")
    header, *rows = csv.reader(Path("run/history.csv").read_text().splitlines())
    history = simulation.history().to_pandas()
    assert list(history) == header
    assert np.array_equal(history.fillna(0).to_numpy(), np.array(rows, dtype=float))


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        ("advance_to", [np.nan], "time: NaN"),
        ("advance_to", [[1, 2]], "one number"),
        ("set_gate_pressure", ["inlet", "2 bar"], "plain number"),
        ("set_gate_pressure", ["inlet", -1], "out of range"),
        ("set_gate_flow_rate", ["inlet", np.nan], "NaN"),
        ("set_gate_open", ["inlte", True], "inlet"),
        ("set_vent_open", ["outlet", True], "no vent"),
        ("sensor_arrival", ["end"], "middle"),
    ],
)
def test_bad_steering_is_refused_and_does_no_harm(channel, method, arguments, words):
    simulation = wetout.Simulation(channel)
    with pytest.raises(wetout.InputError, match=words):
        getattr(simulation, method)(*arguments)
    assert simulation.finish() == wetout.run(channel)

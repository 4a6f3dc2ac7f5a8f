from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import CASES, FILL_TIME, channel_on, command, plate, read_json

import wetout


def test_a_sweep_follows_the_closed_form(channel, desk):
    scatter = {"lognormal": {"median": 1e-10, "cov": 0.2}}
    vary = {"resin.viscosity": np.linspace(0.1, 0.3, 3), "zone.skin.permeability": scatter}
    sweep = wetout.sweep(channel, vary, samples=4, seed=np.int64(1))
    table = pd.DataFrame(sweep.table)
    exact = FILL_TIME * 1e-9 * table["resin.viscosity"] / table["zone.skin.permeability"]
    assert np.allclose(table["fill_time"], exact, rtol=2e-3) and list(table["run"]) == [*range(12)]
    assert wetout.run(sweep.case(7)).fill_time == pytest.approx(table["fill_time"][7])
    assert sweep.outcomes == {"filled": 12} and sweep.correlations["resin.viscosity"] > 0.5
    assert repr(sweep) == "<Sweep of 12 runs: 12 filled>" and "<iframe" in sweep._repr_html_()
    assert "<th>fill_time</th>" in sweep.table._repr_html_() and list(desk.iterdir()) == []
    with pytest.raises(wetout.InputError, match="no run 12"):
        sweep.case(12)


def test_a_study_file_gives_the_commands_table():
    vary = 'vary."zone.1.porosity" = [0.4, 0.5, 2.0]'
    Path("study.toml").write_text(f"case = '{CASES / 'channel.toml'}'\n{vary}")
    command("sweep", "study.toml", "--out=sweep")
    table = wetout.sweep("study.toml").to_pandas()
    assert list(table["status"]) == ["filled", "filled", "invalid"]
    written = pd.read_csv("sweep/results.csv")
    pd.testing.assert_frame_equal(table, written, check_dtype=False, rtol=1e-12, atol=0)
    assert wetout.sweep("study.toml", out="sweep").new_runs == 0


def test_a_sweep_resumes_only_on_the_same_arrays():
    def sweep(porosity, **options):
        case = channel_on(*plate(), porosity=np.full(320, porosity))
        return wetout.sweep(case, {"resin.viscosity": [0.1, 0.2]}, out="sweep", **options)

    assert [sweep(0.5).new_runs, sweep(0.5).new_runs] == [2, 0]
    with pytest.raises(wetout.InputError, match="mesh"):
        sweep(0.25)
    assert sweep(0.25, restart=True).table["fill_time"] == pytest.approx([1250, 2500], rel=2e-3)


def test_a_sweep_refuses_an_unknown_key(channel):
    with pytest.raises(wetout.InputError, match="viscosity"):
        wetout.sweep(channel, {"resin.viscosty": [0.1]})


def test_converge_covers_the_closed_form(channel):
    convergence = wetout.converge(channel, out="converge")
    time = convergence.figures["fill_time"]
    assert convergence.trusted and abs(time.value - FILL_TIME) < time.error
    assert convergence.to_dict() == read_json("converge/converge.json")
    assert list(convergence.to_pandas()["triangles"]) == [320, 320, 1280, 5120]
    assert convergence.table["fill_time"][0] == time.value


def test_compare_finds_the_bezier_front_nearer_than_the_sawtooth():
    case = wetout.Case.open(CASES / "two_gates.toml")
    case.set("output.frames", 5)
    comparison = wetout.compare(case, refine=0)
    distance = comparison.medians.to_pandas().set_index("method")["mean_distance"]
    assert distance["bfd-a"] < 0.5 * distance["sawtooth"]
    assert set(comparison.to_pandas()["method"]) == set(distance.index) and comparison.page
    with pytest.raises(wetout.InputError, match="over the limit"):
        wetout.compare(case, refine=40)


def test_the_best_gate_is_in_the_middle(channel):
    optimum = wetout.optimise(channel, "inlet")
    assert optimum.at == pytest.approx((0.5, 0.25, 0), abs=0.03)
    assert optimum.case.get("gate.inlet.at")[0] == pytest.approx(optimum.at[0])


def test_a_gate_keeps_to_its_region(channel):
    optimum = wetout.optimise(channel, "inlet", np.array([[0, 0], [0.21, 0.5]]))
    assert optimum.at[0] == pytest.approx(0.2) and optimum.finer.triangles == 1280


def test_the_quickest_design_has_the_thinnest_resin(channel):
    best = wetout.design(channel, {"resin.viscosity": {"min": 0.05, "max": "300 mPa.s"}})
    assert best.unknowns["resin.viscosity"].value == pytest.approx(0.05)
    assert best.fill_time == pytest.approx(FILL_TIME / 2, rel=2e-3)
    assert wetout.run(best.case).fill_time == pytest.approx(best.fill_time)
    with pytest.raises(wetout.InputError, match="^unknown.resin.viscosity"):
        wetout.design(channel, {"resin.viscosity": {}})


def test_an_estimate_is_the_closed_form(channel):
    estimate = wetout.estimate(channel)
    assert estimate.is_exact and estimate.fill_time == pytest.approx(FILL_TIME, rel=2e-3)
    assert estimate.resin_use.part == pytest.approx(1.25e-3)

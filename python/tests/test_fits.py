from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import CASES, command, read_json

import wetout

KEY = "zone.skin.permeability"
# At twice the channel's permeability, the front is at √(t / 1250 s), with a linear pressure behind.
SECONDS = np.arange(400.0, 1200.0, 50.0)
GAUGE = 1e5 * (1 - 0.5 / np.sqrt(SECONDS / 1250))


@pytest.mark.parametrize(
    "log",
    [
        {"time": SECONDS, "middle [Pag]": GAUGE},
        {"time": SECONDS.astype(int), "middle [Pag]": np.where(SECONDS == 600, np.nan, GAUGE)},
        pd.DataFrame({"time": pd.to_timedelta(SECONDS, "s"), "middle [kPag]": GAUGE / 1e3}),
    ],
)
def test_a_log_in_memory_gives_the_planted_permeability(channel, log, desk):
    fitted = wetout.fit(channel, {KEY: {}}, {"log": log})
    found = fitted.unknowns[KEY]
    assert found.value == pytest.approx(2e-10, rel=0.02) and 0 < found.sd < 1e-11
    assert wetout.run(fitted.case).fill_time == pytest.approx(1250, rel=0.02)
    assert fitted.to_pandas().values.tolist() == [[KEY, found.value, found.sd]]
    assert repr(fitted).startswith(f"<Fitted: {KEY} = ") and "<iframe" in fitted._repr_html_()
    assert list(desk.iterdir()) == [] and channel.get(KEY) == 1e-10


def test_a_file_gives_the_commands_fit():
    pd.DataFrame({"time": SECONDS, "middle [Pag]": GAUGE}).to_csv("log.csv", index=False)
    tables = 'unknown."resin.viscosity" = {}\nmeasured.file = "log.csv"'
    Path("fit.toml").write_text(f"case = '{CASES / 'channel.toml'}'\n{tables}")
    command("fit", "fit.toml", "--out=by-command")
    fitted = wetout.fit("fit.toml", out="fit")
    assert fitted.to_dict() == read_json("by-command/fit.json") == read_json("fit/fit.json")
    typed = wetout.fit(CASES / "channel.toml", {"resin.viscosity": {}}, [{"file": "log.csv"}])
    assert typed.unknowns == fitted.unknowns


@pytest.mark.parametrize(
    ("unknown", "measured", "words"),
    [
        ({KEY: {}}, None, "measured"),
        ({KEY: {}}, {"arrival_times": {"midle": 300}}, "middle"),
        ({KEY: {"start": np.nan}}, {"arrival_times": {"middle": 300}}, "NaN"),
        ({KEY: {}}, {"log": {"time": SECONDS, "middle": GAUGE[1:]}}, "shapes"),
        ({KEY: {}}, {"log": "log.csv"}, "not a table"),
    ],
)
def test_a_bad_fit_is_refused_with_its_cause(channel, unknown, measured, words):
    with pytest.raises(wetout.InputError, match=words):
        wetout.fit(channel, unknown, measured)

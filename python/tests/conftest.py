import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import wetout

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "cases"

# The channel is 1 m by 0.5 m, and fills in φμL²/(2KΔp).
FILL_TIME = 2500.0


def plate(columns=40, rows=4):
    """The channel's points and triangles."""
    x, y = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 0.5, rows + 1))
    nodes = np.arange(x.size).reshape(x.shape)
    a, b, c, d = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]
    return np.column_stack([x.ravel(), y.ravel()]), np.stack([a, b, c, a, c, d], -1).reshape(-1, 3)


def channel_keys(**zone):
    skin = {"name": "skin", "permeability": 1e-10, "porosity": 0.5, "thickness": "5 mm"}
    return {
        "resin": {"viscosity": "100 mPa.s"},
        "zone": [skin | zone],
        "gate": [{"name": "inlet", "group": "inlet", "pressure": "1 barg"}],
        "sensor": [{"name": "middle", "at": [0.5, 0.25]}],
    }


def channel_on(points, triangles, **zone):
    inlet = np.flatnonzero(np.asarray(points, dtype=float)[:, 0] == 0)
    mesh = wetout.Mesh(points, triangles, groups={"inlet": inlet})
    return wetout.Case(channel_keys(**zone), mesh=mesh)


def command(*arguments, status=0):
    words = [sys.executable, "-m", "wetout", *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stderr
    return done


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


@pytest.fixture
def channel():
    return channel_on(*plate())


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """Each test works in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path

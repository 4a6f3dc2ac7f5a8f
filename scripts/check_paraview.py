"""Opens the scenes of some runs in the real ParaView, and checks what it shows.

check_paraview.py target/release/wetout [FOLDER]

It needs ParaView with its Python, and xvfb. The pictures are kept in FOLDER, if one is named.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from numpy.typing import NDArray
from PIL import Image

CASES = Path(__file__).resolve().parent.parent / "cases"
# ParaView aborts on the default screen, which has too few colours.
SCREEN = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24 +extension GLX"]
LINES = ["Bézier front", "Sawtooth", "Iso-age lines", "Particles"]
# Put before a scene, this closes ParaView on an error, which it would only show in a window.
GUARD = """
import os, sys, traceback
def fail(*error):
    traceback.print_exception(*error, file=sys.__stderr__)
    os._exit(1)
sys.excepthook = fail
"""
# Added to the end of a scene, this records what ParaView shows, and closes it.
PROBE = """
view, sources = pv.GetActiveView(), pv.GetSources()
pv.SaveScreenshot(str(FOLDER / "seen.png"), view, ImageResolution=view.ViewSize)
shown = {}
for (name, _), source in sources.items():
    display = pv.GetDisplayProperties(source, view)
    if display.Visibility:
        source.UpdatePipeline(view.ViewTime)
        colour = getattr(display, "ColorArrayName", ["", ""])[1]
        shown[name] = [source.GetDataInformation().GetNumberOfPoints(), colour]
bars = [bar for bar in view.Representations if hasattr(bar, "Title") and bar.Visibility]
seen = {
    "shown": shown,
    "bars": {bar.Title: list(bar.LookupTable.Annotations)[1::2] for bar in bars},
    "time": view.ViewTime,
    "times": times_of(pv.GetTimeKeeper()),
}
(FOLDER / "seen.json").write_text(json.dumps(seen))
os._exit(0)
"""


def open_scene(
    wetout: str, case: str, *settings: str, by_hand: bool = False
) -> tuple[dict[str, Any], Image.Image]:
    """Runs a case, moves its results, and opens them by `wetout view` or by Load State."""
    with tempfile.TemporaryDirectory() as scratch:
        # With an apostrophe in its path, ParaView does not tell a script where it is.
        first, moved = Path(scratch, "first"), Path(scratch, "für Zoë" if by_hand else "Zoë's run")
        options = [f"--set={setting}" for setting in settings]
        run = [wetout, "run", "--quiet", str(CASES / f"{case}.toml"), f"--out={first}", *options]
        subprocess.run(run, check=True)
        shutil.move(first, moved)
        scene = moved / "paraview_scene.py"
        scene.write_bytes(GUARD.encode() + scene.read_bytes() + PROBE.encode())
        view = (
            ["paraview", f"--state={scene}"]
            if by_hand
            else [wetout, "view", str(moved), "--paraview"]
        )
        view = [*SCREEN, "timeout", "120", *view]
        printed = subprocess.run(view, capture_output=True, text=True, check=False)
        said = printed.stdout + printed.stderr
        assert (moved / "seen.json").exists(), f"{case}: the scene did not open\n{said}"
        assert not any(word in said for word in ("ERR|", "WARN|", "Traceback")), said
        seen = json.loads((moved / "seen.json").read_text())
        frames = json.loads((moved / "summary.json").read_text())["frames"]
        assert np.allclose(seen["times"], [frame["time"] for frame in frames]), case
        seen["filled"] = frames[seen["times"].index(seen["time"])]["filled_fraction"]
        picture = Image.open(moved / "seen.png").convert("RGB")
        if len(sys.argv) > 2:
            picture.save(Path(sys.argv[2], f"{case}.png"))
        return seen, picture


def shares(picture: Image.Image) -> dict[str, float]:
    """How much of the picture, left of its colour bars, is in the colours of each thing."""
    pixels: NDArray[np.float64] = np.asarray(picture)[:, : int(0.8 * picture.width)] / 255
    red, green, blue = np.moveaxis(pixels, 2, 0)
    is_grey = np.ptp(pixels, axis=2) < 0.06
    # Light changes how bright a colour is, and not its direction.
    directions = pixels / np.maximum(np.linalg.norm(pixels, axis=2, keepdims=True), 1e-9)
    ages = colormaps["viridis"](np.linspace(0, 1, 32))[:, :3]
    ages /= np.linalg.norm(ages, axis=1, keepdims=True)
    return {
        "dry": float(np.mean(is_grey & (red > 0.5) & (red < 0.9))),
        "wet": float(np.mean(~is_grey & ((directions @ ages.T).max(axis=2) > 0.995))),
        "front": float(np.mean((red > 0.6) & (green < 0.3) & (blue < 0.3))),
    }


def check_flat(wetout: str) -> None:
    """In a plan, the colours cover as much of the part as the resin does."""
    seen, picture = open_scene(wetout, "insert")
    assert seen["shown"]["Mould"][1] == "age" and "Resin age (s)" in seen["bars"], seen
    assert all(seen["shown"][name][0] > 0 for name in [*LINES, "Ports"]), seen
    assert {*LINES, "Gate"} <= set(seen["bars"][""]), seen
    share = shares(picture)
    assert share["dry"] + share["wet"] > 0.25 and share["front"] > 5e-4, share
    assert abs(share["wet"] / (share["dry"] + share["wet"]) - seen["filled"]) < 0.08, (share, seen)


def check_shell(wetout: str) -> None:
    seen, picture = open_scene(wetout, "shell", "output.frames=8", by_hand=True)
    share = shares(picture)
    assert share["wet"] > 0.05 and share["dry"] > 0.01 and share["front"] > 5e-4, share
    assert any(name.startswith("Name of") for name in seen["shown"]), seen


def check_layers(wetout: str) -> None:
    """With no ages, the next field stands in. Each face has a front of its own."""
    fields = "output.fields=['pressure', 'arrival_time']"
    seen, _ = open_scene(wetout, "thick_laminate", "output.frames=4", fields)
    assert seen["shown"]["Mould"][1] == "arrival_time" and "Arrival time (s)" in seen["bars"], seen
    assert {"Front on top", "Front at the bottom", "Vent"} <= set(seen["bars"][""]), seen


def main() -> None:
    paraview = shutil.which("paraview")
    assert paraview, "ParaView is not installed"
    with tempfile.TemporaryDirectory() as programs:
        # Without the user's settings, ParaView shows no welcome that would wait for a click.
        starter = Path(programs, "paraview")
        starter.write_text(f'#!/bin/sh\nexec "{paraview}" --disable-registry "$@"\n')
        starter.chmod(0o755)
        os.environ["PATH"] = programs + os.pathsep + os.environ["PATH"]
        for check in check_flat, check_shell, check_layers:
            check(str(Path(sys.argv[1]).resolve()))
    print("ParaView opened the scenes of a plate, a shell and a part with layers")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Opens every kind of page in headless Chromium, and uses it as a reader would.

    scripts/check_pages.py target/release/wetout [--shots DIR] [--images docs/images]

Needs playwright and pillow from PyPI, and Chromium on PATH.
"""

import argparse
import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
SCREENS: dict[str, ViewportSize] = {
    "laptop": {"width": 1280, "height": 800},
    "phone": {"width": 390, "height": 800},
}
# The pictures of the docs: from which page, under what name, and down to which element.
IMAGES = {"flat": ("report", ".viewer"), "sweep": ("sweep", ".plot")}
AWKWARD = '=1+1, "it\'s" </script><!-- <img src=x onerror=alert(1)> &amp;'
# The viewer draws a gesture at the next frame.
SETTLE = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def require(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"failed: {what}")


def make_pages(wetout: Path, folder: Path) -> dict[str, Path]:
    """Runs the command for each page, and gives the pages by name."""
    cases, channel = ROOT / "cases", ROOT / "cases/channel.toml"
    name = f"name = {json.dumps(AWKWARD)}"
    scatter = (cases / "scatter.toml").read_text()
    awkward = re.sub(r'name = "(skin|upper|inlet|outlet)"', lambda _: name, scatter)
    (folder / "awkward <b>&.toml").write_text(awkward)
    vary = f"{json.dumps(f'runner.{AWKWARD}.width')} = [1e-4, 2e-4, 1e-3]"
    (folder / "study.toml").write_text(f'case = "awkward <b>&.toml"\n[vary]\n{vary}')
    (folder / "log.csv").write_text("time,middle [kPag]\n500,0\n1000,21\n1500,35\n2000,44\n")
    measured = 'measured = { file = "log.csv", arrival_times.middle = 620 }'
    fit = f"case = {json.dumps(str(channel))}\nunknown.resin.viscosity = 0.3\n{measured}"
    (folder / "fit.toml").write_text(fit)
    commands: dict[str, list[str | Path]] = {
        "flat": ["run", cases / "race_tracking.toml"],
        "channel": ["run", channel, "--set=output.times=[625, 1600]"],
        "shell": ["run", cases / "shell.toml"],
        "hull": ["run", cases / "hull.toml"],
        "layers": ["run", cases / "thick_laminate.toml"],
        "heat": ["run", cases / "overheats.toml"],
        "infusion": ["run", ROOT / "src/cli/templates/infusion.toml"],
        "sweep": ["sweep", cases / "scatter-study.toml"],
        "compare": ["compare", cases / "insert.toml", "--refine=1"],
        "fit": ["fit", "fit.toml"],
        "awkward-run": ["run", "awkward <b>&.toml"],
        "awkward-sweep": ["sweep", "study.toml"],
    }
    for page, command in commands.items():
        subprocess.run([wetout, *command, "--out", page, "--quiet"], cwd=folder, check=True)
    return {page: folder / page / "report.html" for page in commands}


@contextmanager
def opened(browser: Browser, path: Path, screen: ViewportSize) -> Iterator[Page]:
    """The page, offline. It must raise no complaint, and ask for nothing but itself."""
    page = browser.new_page(viewport=screen, offline=True)
    complaints: list[str] = []
    requests: list[str] = []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("dialog", lambda dialog: complaints.append(dialog.message))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    require(not complaints, f"{path} loads with no complaint: {complaints}")
    yield page
    require(not complaints, f"{path} works with no complaint: {complaints}")
    require(requests == [path.as_uri()], f"{path} asks for nothing: {requests}")
    page.close()


def changes(page: Page, act: Callable[[], object]) -> bool:
    """Whether an act changes the picture."""
    read = "canvas => canvas.toDataURL()"
    before = page.locator("canvas").first.evaluate(read)
    act()
    page.evaluate(SETTLE)
    return bool(page.locator("canvas").first.evaluate(read) != before)


def point_at(page: Page, across: float, down: float) -> None:
    canvas = page.locator("canvas").first
    canvas.scroll_into_view_if_needed()
    box = canvas.bounding_box()
    assert box is not None
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])


def drag(page: Page) -> None:
    point_at(page, 0.5, 0.5)
    page.mouse.down()
    point_at(page, 0.6, 0.55)
    page.mouse.up()


def check_controls(page: Page, name: str) -> None:
    viewer = page.locator(".viewer").first
    slider = viewer.locator("input[type=range]")
    last = int(slider.get_attribute("max") or 0)
    slider.fill("0")
    require(changes(page, lambda: slider.fill(str(last // 2))), f"{name}: the slider works")
    for box in viewer.locator(".switches label").all():
        require(changes(page, box.click), f"{name}: the switch {box.inner_text()} works")
        box.click()
    for button in viewer.locator(".choices [aria-pressed]:not(:first-child)").all():
        require(changes(page, button.click), f"{name}: the button {button.inner_text()} works")
    require(changes(page, viewer.get_by_label("Zoom in").click), f"{name}: it zooms")
    require(changes(page, lambda: drag(page)), f"{name}: a drag moves it")
    require(changes(page, lambda: page.mouse.wheel(0, -200)), f"{name}: the wheel zooms")
    slider.fill(str(last - 1))
    viewer.get_by_role("button", name="Play").click()
    page.wait_for_function(f"document.querySelector('input[type=range]').value == {last}")


def check_layout(page: Page, name: str) -> None:
    fits = page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    require(fits, f"{name} fits the screen's width")
    slips = re.findall(r"\b(?:NaN|undefined|Infinity|inf|null)\b", page.inner_text("body"))
    require(not slips, f"{name} shows no {slips}")
    noise = re.findall(r"\de-\d+ (?:mL|g|bar)", page.inner_text("body"))
    require(not noise, f"{name} shows no rounding noise such as {noise}")
    if name.startswith("awkward"):
        require(AWKWARD in page.inner_text("main"), f"{name}: the name reads as it was typed")
        require(page.locator("img").count() == 0, f"{name}: the name made no element")


def check_print(page: Page, name: str) -> None:
    page.emulate_media(media="print")
    is_cut = "table => table.scrollHeight > table.clientHeight + 1"
    tables = page.locator(".table").all()
    require(not any(table.evaluate(is_cut) for table in tables), f"{name} prints its tables whole")


def check_channel(page: Page) -> None:
    """Under the pointer, the page reads what the channel's closed form gives at its middle."""

    def reading(field: str) -> str:
        page.get_by_role("button", name=field).click()
        point_at(page, 0.5, 0.4)
        return page.inner_text("output").split()[0]

    # The front is at 0.8 m after 1600 s, and passed 0.5 m at 625 s.
    page.locator("input[type=range]").fill("1")
    exact = {"Arrival time": 625 / 60, "Pressure": 1.01325 + 0.3 / 0.8, "Thickness": 5.0}
    for field, value in exact.items():
        require(abs(float(reading(field)) / value - 1) < 0.01, f"{field} reads {value}")


def save_image(page: Page, path: Path, bottom: str) -> None:
    """The page down to the end of an element, at six bits a channel."""
    box = page.locator(bottom).first.bounding_box()
    assert box is not None
    shot = Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB")
    shot = shot.crop((80, 0, shot.width - 80, round(box["y"] + box["height"]) + 12))
    shot.point(lambda level: level & 0xFC | level >> 6).save(path, optimize=True)
    require(path.stat().st_size < 300_000, f"{path} is under 300 kB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wetout", type=Path, help="the program")
    parser.add_argument("--shots", type=Path, help="a folder for a screenshot of each page")
    parser.add_argument("--images", type=Path, help="a folder for the pictures of the docs")
    arguments = parser.parse_args()
    chromium = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    require(chromium, "Chromium is on PATH")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        pages = make_pages(arguments.wetout.resolve(), Path(scratch))
        browser = playwright.chromium.launch(executable_path=chromium)
        for name, path in pages.items():
            for screen, size in SCREENS.items():
                with opened(browser, path, size) as page:
                    check_layout(page, name)
                    if arguments.shots:
                        shot = arguments.shots / f"{name}-{screen}.png"
                        page.screenshot(path=shot, full_page=True)
                    if name == "fit":
                        require(page.locator(".plot svg svg path").count() >= 4, "the fit is drawn")
                    elif screen == "laptop":
                        check_channel(page) if name == "channel" else check_controls(page, name)
                        check_print(page, name)
            print(f"{name}: {path.stat().st_size / 1e6:.2f} MB, works")
        if arguments.images:
            for name, (image, bottom) in IMAGES.items():
                with opened(browser, pages[name], SCREENS["laptop"]) as page:
                    save_image(page, arguments.images / f"{image}.png", bottom)


if __name__ == "__main__":
    main()

import inspect
import re
import shutil
import subprocess
from pathlib import Path

import matplotlib
from conftest import CASES, ROOT, command, read_json

import wetout


def test_the_manuals_examples_run():
    matplotlib.use("Agg")
    for folder in ["cases", "meshes"]:
        shutil.copytree(ROOT / folder, folder)
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    names = {}
    for example in re.finditer(r"^```python\n(.*?)^```", manual, re.DOTALL | re.MULTILINE):
        # With the lines before it left blank, a traceback has the manual's line numbers.
        source = "\n" * manual.count("\n", 0, example.start(1)) + example[1]
        exec(compile(source, ROOT / "docs/python.md", "exec"), names)
    assert Path("fronts.png").stat().st_size > 0


def test_the_command_starts_a_new_user():
    subprocess.run("wetout new plate && wetout run plate.toml", shell=True, check=True)
    assert read_json("output/plate/summary.json")["status"] == "filled"
    assert command("--version").stdout == f"wetout {wetout.__version__}\n"
    assert "Usage: wetout" in command("rnu", status=2).stderr


def test_slurm_is_given_the_command_and_not_python():
    scripts = command("sweep", CASES / "scatter-study.toml", "--slurm", "--dry-run").stdout
    assert re.search(r"/bin/wetout'? sweep", scripts)


def test_every_public_name_has_a_docstring():
    modules = [wetout, wetout.bezier, wetout.summary]
    names = [getattr(module, name) for module in modules for name in module.__all__]
    names = [item for item in names if inspect.isclass(item) or inspect.isfunction(item)]
    for kind in filter(inspect.isclass, list(names)):
        members = (item for name, item in vars(kind).items() if not name.startswith("_"))
        names += [item for item in members if inspect.isroutine(item) or isinstance(item, property)]
    assert len(names) > 80 and [item for item in names if not item.__doc__] == []

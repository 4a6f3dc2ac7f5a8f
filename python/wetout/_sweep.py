"""Many runs of one case, with some of its keys varied."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _arrays, _native, _table
from ._case import Case, native
from ._errors import InputError
from ._keys import PathLike, plain
from ._records import record
from ._result import Progress, Result, folder_for, page_in
from ._table import Table

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(Result):
    """What a sweep came to. In a notebook, it shows its page."""

    table: Table
    """A row for each run, as in results.csv."""
    runs: int
    new_runs: int
    """How many runs this call did. The others were in its folder."""
    outcomes: dict[str, int]
    """How many runs ended with each status, `invalid` and `failed` among them."""
    correlations: dict[str, float]
    """Each varied number's rank correlation with the fill time, the strongest first."""
    warnings: list[str]
    _study: _native.Sweep

    def case(self, run: int) -> Case:
        """The case of one run, counting from 0, to run again with all its output."""
        return Case._of(self._study.case(_arrays.index(run, "run")))

    def to_pandas(self) -> "pandas.DataFrame":
        """The table as a data frame."""
        return self.table.to_pandas()

    def __repr__(self) -> str:
        return f"<Sweep of {self._words}>"


def sweep(
    case: Case | PathLike,
    vary: Mapping[str, Any] | None = None,
    *,
    samples: int | None = None,
    seed: int | None = None,
    maps: bool | None = None,
    out: PathLike | None = None,
    restart: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Run a case many times on every core, with the keys in `vary` varied.

    `vary`, `samples`, `seed` and `maps` are as in a study file::

        scatter = {"lognormal": {"median": 2e-10, "cov": 0.2}}
        sweep(case, {"resin.viscosity": [0.1, 0.2], "zone.1.permeability": scatter}, samples=50)

    Given only a path, it runs the study file there. With `out`, it writes what `wetout sweep` does,
    and does only the runs that the folder lacks, unless `restart` discards them.
    """
    keys = {"vary": vary, "samples": samples, "seed": seed, "maps": maps}
    if vary is None and not isinstance(case, Case):
        if any(value is not None for value in keys.values()):
            fix = "change it there, or give a case and `vary`"
            raise InputError("a study file has its own samples, seed and maps", fix)
        study = _native.Sweep.open(case)
    else:
        study = _native.Sweep.of_case(native(case), json.dumps(plain(keys, "")))
    with folder_for(out) as folder:
        text = study.run(folder, restart, progress)
        table, page = _table.read(folder / "results.csv", ["status", "reason"]), page_in(folder)
    totals = json.loads(text)
    outcomes = ", ".join(f"{count:,} {status}" for status, count in totals["outcomes"].items())
    words = f"{totals['runs']:,} runs: {outcomes}"
    return record(Sweep, totals, table=table, page=page, _json=text, _words=words, _study=study)

"""Whether an answer is the mould's or the mesh's."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native, _table
from ._case import Case, native
from ._keys import PathLike
from ._records import record
from ._result import Progress, Result
from ._table import Table

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A figure of the case as written, and its estimated absolute error."""

    value: float | None
    error: float | None


@dataclass(frozen=True, kw_only=True)
class Rerun:
    """One of the runs behind a `Convergence`."""

    triangles: int
    layers: int | None
    tolerance: float
    status: str
    figures: dict[str, float | None]
    unconverged: int


@dataclass(frozen=True, repr=False, kw_only=True)
class Convergence(Result):
    """How far a case's answer depends on its mesh and its tolerance, as in converge.json."""

    trusted: bool
    verdict: str
    """Whether to trust the case's verdict, and what to change if not."""
    figures: dict[str, Figure]
    runs: list[Rerun]
    warnings: list[str]

    @property
    def table(self) -> Table:
        """A row for each run, with a column for each figure."""
        runs = self.to_dict()["runs"]
        figures = [run.pop("figures") for run in runs]
        return _table.of_rows(run | own for run, own in zip(runs, figures, strict=True))

    def to_pandas(self) -> "pandas.DataFrame":
        """The table as a data frame."""
        return self.table.to_pandas()

    def __repr__(self) -> str:
        return f"<Convergence: {self.verdict}>"


def converge(
    case: Case | PathLike, out: PathLike | None = None, *, progress: Progress | None = None
) -> Convergence:
    """Run a case as written, and then finer and tighter. With `out`, write converge.json there."""
    folder = None if out is None else Path(out).absolute()
    text, words = _native.converge(native(case), folder, progress)
    return record(Convergence, json.loads(text), page=None, _json=text, _words=words)

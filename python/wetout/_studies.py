"""Fronts compared, and estimates."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _arrays, _native, _table
from ._case import Case, native
from ._keys import PathLike
from ._records import record
from ._result import Progress, Result, folder_for, page_in
from ._table import Table
from .summary import ResinUse

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """Each way of drawing the front, against a finer run. In a notebook, it shows its page."""

    table: Table
    """A row for each frame, mesh and method, as in compare.csv."""
    medians: Table
    """A row for each mesh and method, with its medians over the frames."""
    reference_triangles: int
    warnings: list[str]

    def to_pandas(self) -> "pandas.DataFrame":
        """The table as a data frame."""
        return self.table.to_pandas()

    def __repr__(self) -> str:
        reference = f"a run on {self.reference_triangles:,} triangles"
        return f"<Comparison of {self.table.rows} fronts with {reference}>"


def compare(
    case: Case | PathLike,
    refine: int | None = None,
    *,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Measure the sawtooth, the half-full contour, BFD and BFD-A against a finer run.

    The mesh's edges are halved `refine` times, by default twice or fewer on a large mesh, and once
    more for the reference. With `out`, it writes what `wetout compare` does.
    """
    refinements = None if refine is None else _arrays.index(refine, "refine")
    with folder_for(out) as folder:
        text, words = _native.compare(native(case), refinements, folder, progress)
        table, page = _table.read(folder / "compare.csv"), page_in(folder)
    keys = json.loads(text)
    medians = _table.of_rows(keys["medians"])
    return record(
        Comparison, keys, table=table, medians=medians, page=page, _json=text, _words=words
    )


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What a fill will need, as `wetout check` finds it."""

    pore_volume: float
    resin_mass: float | None
    resin_use: ResinUse
    swelling: float
    """The most that bagged laminates can hold beyond their pores when dry."""
    fill_time: float | None
    is_exact: bool
    """Whether a run gives this fill time too."""


def estimate(case: Case | PathLike) -> Estimate:
    """Estimate the resin and the time that a fill needs, from one linear solve."""
    return record(Estimate, json.loads(_native.estimate(native(case))))

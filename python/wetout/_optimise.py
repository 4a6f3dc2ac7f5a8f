"""The layout that fills a mould best: the place of one gate, or the values of any keys."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _native
from ._case import Case, native
from ._errors import InputError
from ._keys import PathLike, plain
from ._records import record
from ._result import Progress, Result
from .summary import Point


@dataclass(frozen=True, kw_only=True)
class Performance:
    """How a layout did in one run."""

    triangles: int
    status: str
    fill_time: float | None
    injected_volume: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimum:
    """The best place found for a gate, as in optimum.json."""

    gate: str
    at: Point
    fill_time: float | None
    """The fill time with the gate there, and air escaping everywhere."""
    original_fill_time: float | None
    vents: list[Point]
    """Where vents then belong."""
    trials: int
    by_formula: bool
    finer: Performance | None
    """How `case` does with its mesh's edges halved."""
    warnings: list[str]
    case: Case
    """The case with the gate moved, and its vents at these places."""


def optimise(
    case: Case | PathLike,
    gate: str,
    region: str | ArrayLike | None = None,
    *,
    progress: Progress | None = None,
) -> Optimum:
    """Find the node from which the gate of this name fills the mould soonest.

    A `region` keeps it in a zone, a runner or a group, or within the corners of a box or a polygon.
    """
    if not (region is None or isinstance(region, str)):
        region = json.dumps(plain(region, "region"))
    text, best = _native.optimise(native(case), gate, region, progress)
    return record(Optimum, json.loads(text), case=Case._of(best))


@dataclass(frozen=True, kw_only=True)
class DesignValue:
    """The best value found for a key: a number, or a list if the key takes one."""

    value: Any


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BestDesign(Result):
    """The best design found that fills with no dry spot, as in optimum.json."""

    unknowns: dict[str, DesignValue]
    fill_time: float | None
    injected_volume: float
    original: Performance | None
    """How the start does."""
    finer: Performance | None
    """How the best does with the mesh's edges halved."""
    runs: int
    warnings: list[str]
    case: Case
    """The case with these values."""

    def __repr__(self) -> str:
        values = ", ".join(f"{key} = {best.value}" for key, best in self.unknowns.items())
        return f"<BestDesign: {values}>"


def design(
    case: Case | PathLike,
    unknown: Mapping[str, Any] | None = None,
    *,
    minimise: Literal["fill_time", "resin"] | None = None,
    max_runs: int | None = None,
    progress: Progress | None = None,
) -> BestDesign:
    """Find the values of the `unknown` keys that fill soonest, or with least resin.

    Each has its bounds, as in {"gate.second.open": {"min": 0, "max": "10 min"}}. Given only a path,
    it runs the search in that file, as `wetout optimise` does.
    """
    if unknown is None and not isinstance(case, Case):
        if minimise is not None or max_runs is not None:
            fix = "change it there, or give a case and `unknown`"
            raise InputError("the file of a search has its own minimise and max_runs", fix)
        search = _native.Design.open(case)
    else:
        keys = {"minimise": minimise, "unknown": unknown, "search": {"max_runs": max_runs}}
        search = _native.Design.of_case(native(case), json.dumps(plain(keys, "")))
    text, words, best = search.run(progress)
    own = {"case": Case._of(best), "page": None, "_json": text, "_words": words}
    return record(BestDesign, json.loads(text), **own)

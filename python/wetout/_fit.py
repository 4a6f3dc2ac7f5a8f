"""The values of a case's keys that best match what was measured."""

import csv
import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arrays, _native, _table
from ._case import Case, native
from ._errors import InputError
from ._keys import PathLike, plain
from ._records import record
from ._result import Progress, Result, folder_for, page_in
from ._table import Table

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, kw_only=True)
class FittedValue:
    """The best match for a key, and its standard deviation. Each is a list if the key takes one."""

    value: Any
    sd: Any


@dataclass(frozen=True, repr=False, kw_only=True)
class Fitted(Result):
    """A fit that converged, as in fit.json. In a notebook, it shows its page."""

    unknowns: dict[str, FittedValue]
    rms: dict[str, float]
    """The root mean square misfit of each kind of reading, such as "pressure"."""
    runs: int
    warnings: list[str]
    cases: dict[str, Case]
    """Each test's case with the fitted values, by the test's name."""

    @property
    def case(self) -> Case:
        """The first test's case, with the fitted values."""
        return next(iter(self.cases.values()))

    @property
    def table(self) -> Table:
        """A row for each unknown number, with its `key`, `value` and `sd`."""
        rows = []
        for key, found in self.unknowns.items():
            pairs = zip(np.atleast_1d(found.value), np.atleast_1d(found.sd), strict=True)
            for n, (value, sd) in enumerate(pairs, 1):
                name = f"{key}.{n}" if isinstance(found.value, list) else key
                rows.append({"key": name, "value": value, "sd": sd})
        return _table.of_rows(rows)

    def to_pandas(self) -> "pandas.DataFrame":
        """The table as a data frame."""
        return self.table.to_pandas()

    def __repr__(self) -> str:
        rows = zip(*self.table.values(), strict=True)
        values = ", ".join(f"{key} = {value:.4g} ± {sd:.2g}" for key, value, sd in rows)
        return f"<Fitted: {values or 'no unknowns'}>"


def fit(
    case: Case | PathLike,
    unknown: Mapping[str, Any] | None = None,
    measured: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    *,
    max_runs: int | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Fitted:
    """Find the values of the `unknown` keys with which a case best matches what was `measured`.

    Both are as in the file of a fit, and `measured` may be a list of tests. In place of a `file`,
    a test may have a `log`: a data frame, or a dictionary of arrays, with the file's headings::

        log = {"time": seconds, "s1 [kPag]": pressures}
        fit(case, {"zone.bulk.permeability": {"start": 3e-10}}, {"log": log})

    Given only a path, it runs the fit in that file. With `out`, it writes what `wetout fit` does,
    but fitted.toml lacks any mesh or array that the case holds. The result's `case` has them.
    """
    with folder_for(None) as logs, folder_for(out) as folder:
        if measured is None and not isinstance(case, Case):
            if unknown is not None or max_runs is not None:
                fix = "give `measured` too, or only the file of a fit"
                raise InputError("nothing was measured", fix)
            search = _native.Fit.open(case)
        else:
            keys = {"unknown": unknown, "search": {"max_runs": max_runs}}
            keys["measured"] = _with_files(measured, logs / "measured")
            search = _native.Fit.of_case(native(case), json.dumps(plain(keys, "")))
        text, words, cases = search.run(folder, progress)
        page = page_in(folder)
    named = {name: Case._of(fitted) for name, fitted in cases}
    return record(Fitted, json.loads(text), cases=named, page=page, _json=text, _words=words)


def _with_files(measured: object, stem: Path) -> Any:  # noqa: ANN401
    """The tests with absolute paths, and each log that is in memory saved as a file."""
    if isinstance(measured, list | tuple):
        return [_with_files(test, Path(f"{stem}.{n}")) for n, test in enumerate(measured, 1)]
    if not isinstance(measured, Mapping):
        return measured
    paths = (key for key in ("file", "case") if isinstance(measured.get(key), str | os.PathLike))
    measured = {**measured, **{key: Path(measured[key]).absolute() for key in paths}}
    if measured.get("log") is None:
        return measured
    if measured.get("file") is not None:
        raise InputError("both a log and a file are given", "keep one", stem.name)
    path = Path(f"{stem}.log.csv")
    columns = _columns(measured["log"], f"{stem.name}.log")
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return {**measured, "log": None, "file": path}


def _columns(log: Any, place: str) -> dict[str, list[object]]:  # noqa: ANN401
    """The cells under each heading. A reading that is NaN is left blank, as one not taken."""
    if not hasattr(log, "items"):
        fix = "give a data frame or a dictionary of arrays; a path goes in `file`"
        raise InputError("it is not a table", fix, place)
    columns = {str(name): _arrays.as_array(column, place) for name, column in log.items()}
    shapes = {column.shape for column in columns.values()}
    if len(shapes) != 1 or any(len(shape) != 1 for shape in shapes):
        cause = f"its columns have the shapes {sorted(shapes)}"
        raise InputError(cause, "give each of them one value for each time", place)
    return {name: [_cell(value) for value in column] for name, column in columns.items()}


def _cell(value: object) -> object:
    if isinstance(value, np.timedelta64):
        value = float(value / np.timedelta64(1, "s"))
    return "" if isinstance(value, float | np.floating) and math.isnan(value) else value

"""Tables, as dictionaries of columns."""

from __future__ import annotations

import csv
import html
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

# A longer table is shown by so many rows from its start.
_SHOWN = 10


class Table(dict[str, NDArray[Any]]):
    """Columns by name, as arrays of one length. `pandas.DataFrame(table)` takes it as it is.

    A number that is missing is NaN.
    """

    @property
    def rows(self) -> int:
        """How many rows it has."""
        return len(next(iter(self.values()), ()))

    def to_pandas(self) -> pandas.DataFrame:
        """The same as a data frame, which needs pandas."""
        import pandas

        return pandas.DataFrame(self)

    def _shown(self) -> list[list[str]]:
        """The text of each column: its name, and its first values."""
        return [
            [name, *(f"{x:.6g}" if isinstance(x, float) else str(x) for x in column[:_SHOWN])]
            for name, column in self.items()
        ]

    def __repr__(self) -> str:
        return f"<Table of {self.rows:,} rows: {', '.join(self)}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in row)}</tr>"
            for tag, row in zip(
                ["th"] + ["td"] * _SHOWN, zip(*self._shown(), strict=True), strict=False
            )
        )
        return f"<table>{rows}</table><p>{self.rows:,} rows</p>"


def of_rows(rows: Iterable[Mapping[str, object]]) -> Table:
    """A table from a dictionary for each row, in which None is a missing number."""
    rows = list(rows)
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name) for row in rows] for name in names}
    return Table(
        {name: np.array([np.nan if x is None else x for x in columns[name]]) for name in names}
    )


def read(path: Path, text: Sequence[str] = ()) -> Table:
    """One of wetout's CSV files. The columns that are named in `text` are never numbers."""
    with path.open(newline="", encoding="utf-8") as file:
        columns = zip(*csv.reader(file), strict=True)
        return Table({_text(name): _column(cells, name in text) for name, *cells in columns})


def _column(cells: list[str], is_text: bool) -> NDArray[Any]:
    try:
        if cells and not is_text:
            if all(cell.isdecimal() for cell in cells):
                return np.array([int(cell) for cell in cells])
            return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        pass
    return np.array([_text(cell) for cell in cells], dtype=object)


def _text(cell: str) -> str:
    """The cell, without the mark that keeps a spreadsheet from taking it for a formula."""
    return cell[1:] if cell[:1] == "'" and cell[1:2] in tuple("=+-@\t\r") else cell

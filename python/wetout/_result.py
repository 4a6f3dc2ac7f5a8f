"""What the results of runs and studies share: words, a page, and a folder to make them in."""

import contextlib
import html
import json
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from ._keys import PathLike

Progress: TypeAlias = Callable[[float], object]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A result that reads as the command's words, and shows its page in a notebook."""

    _json: str = field(compare=False)
    _words: str = field(compare=False)
    page: str | None = field(compare=False)
    """The text of its report.html, if it has one."""

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain dictionaries and lists: its JSON file, where it has one."""
        keys: dict[str, Any] = json.loads(self._json)
        return keys

    def __str__(self) -> str:
        warnings = (f"warning: {warning}" for warning in getattr(self, "warnings", []))
        return "\n".join([self._words, *warnings])

    def _repr_html_(self) -> str:
        if self.page is None:
            return f"<pre>{html.escape(str(self))}</pre>"
        # In a frame of its own, the page's styles and scripts leave the notebook's alone.
        return (
            f'<iframe title="wetout report" sandbox="allow-scripts allow-downloads" '
            f'style="width:100%;height:48rem;border:0" srcdoc="{html.escape(self.page)}"></iframe>'
        )


@contextlib.contextmanager
def folder_for(out: PathLike | None) -> Iterator[Path]:
    """The folder that was asked for, or one that lasts until its files have been read."""
    if out is not None:
        yield Path(out).absolute()
        return
    with tempfile.TemporaryDirectory(prefix="wetout-", ignore_cleanup_errors=True) as scratch:
        yield Path(scratch)


def page_in(folder: Path) -> str | None:
    """The page in a folder of results, if there is one."""
    page = folder / "report.html"
    return page.read_text(encoding="utf-8") if page.is_file() else None

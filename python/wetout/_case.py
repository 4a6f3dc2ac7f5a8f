"""Cases, from files and from dictionaries."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError
from ._keys import PathLike, plain
from ._mesh import Mesh, cell_array


class Case:
    """A mould, its resin and its process, with the keys of a case file.

    A `mesh` takes the place of any file or shape in the keys. Files that the keys name are found
    from `folder`. A zone's permeability, porosity, thickness, direction and the like may be arrays
    with a value or a row for each triangle, in SI or degrees.

    Most mistakes are found only when the case is checked or run. A case can be pickled and copied,
    and threads may run one at once.
    """

    def __init__(
        self,
        keys: Mapping[str, Any],
        mesh: Mesh | None = None,
        *,
        name: str = "case",
        folder: PathLike = ".",
    ) -> None:
        if not isinstance(keys, Mapping):
            fix = "give the keys of a case file, or read one with Case.open"
            raise InputError(f"a {type(keys).__name__} is not a dictionary", fix)
        if mesh is not None and not isinstance(mesh, Mesh):
            fix = "make one with Mesh(points, triangles) or Mesh.read(path)"
            raise InputError(f"a {type(mesh).__name__} is not a Mesh", fix, "mesh")
        arrays = _CellArrays(lambda _name, _key: False)
        case = _native.Case.of_json(json.dumps(plain(keys, "", arrays.set_aside)), name, folder)
        self._native = arrays.give_to(case if mesh is None else case.with_mesh(mesh._native))

    @classmethod
    def open(cls, path: PathLike) -> Case:
        """Read a case file."""
        return cls._of(_native.Case.open(path))

    @classmethod
    def from_toml(cls, text: str, folder: PathLike = ".") -> Case:
        """Read the text of a case file. Files that it names are found from `folder`."""
        return cls._of(_native.Case.of_toml(text, folder))

    @classmethod
    def _of(cls, native: _native.Case) -> Case:
        case = cls.__new__(cls)
        case._native = native
        return case

    @property
    def name(self) -> str:
        """The name of its file without the extension, or the name that it was given."""
        return self._native.name()

    @property
    def mesh(self) -> Mesh:
        """The mesh that a run would have, in metres. Arrays and frames follow its order."""
        return Mesh._of(self._native.mesh())

    def get(self, key: str) -> Any:  # noqa: ANN401
        """The value of a dotted key as it was given, or None if it was not."""
        return json.loads(self._native.get(key))

    def set(self, key: str, value: object) -> None:
        """Give a value to a dotted key, such as "resin.viscosity" or "gate.inlet.pressure".

        An entry of a list is picked by its name or its position from 1. Text is read as `--set`
        reads it, and None removes the key. A key replaces its alternatives, as `flow_rate` does
        `pressure`. Once a zone has been given an array, the case keeps its present mesh.
        """
        if isinstance(value, str):
            self._native = self._native.with_text(key, value)
            return
        arrays = _CellArrays(self._is_read_elsewhere)
        text = json.dumps(None if value is None else plain(value, key, arrays.set_aside))
        self._native = arrays.give_to(self._native.with_json(key, text))

    def set_cell_array(self, name: str, values: ArrayLike) -> None:
        """Give each triangle a value or a row, which zones read as {"array": name, "unit": ...}."""
        self._native = self._native.with_cell_array(name, *cell_array(values, name))

    def check(self) -> list[str]:
        """Raise InputError if the case is wrong, and otherwise return its warnings."""
        return self._native.check()

    def copy(self) -> Case:
        """A case that can be changed apart from this one. It costs next to nothing."""
        return self._of(self._native)

    def to_dict(self) -> dict[str, Any]:
        """Its keys, with every change. A mesh or an array that it holds is not among them."""
        keys: dict[str, Any] = json.loads(self._native.to_json())
        return keys

    def to_toml(self) -> str:
        """The same as the text of a case file."""
        return self._native.to_toml()

    def _is_read_elsewhere(self, name: str, key: str) -> bool:
        """Whether any key but this one reads the cell array of that name."""
        quoted = '"array":' + json.dumps(name, ensure_ascii=False)
        return self._native.to_json().count(quoted) > self._native.get(key).count(quoted)

    def __repr__(self) -> str:
        keys = self.to_dict()
        lists = ((kind, keys.get(kind)) for kind in ("zone", "runner", "gate", "vent", "sensor"))
        counts = ((kind, len(entries)) for kind, entries in lists if isinstance(entries, list))
        parts = ", ".join(f"{count} {kind}{'s' * (count != 1)}" for kind, count in counts)
        return f"<Case {self.name!r}{': ' if parts else ''}{parts}>"

    def __copy__(self) -> Case:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, object]) -> Case:
        return self.copy()

    def __reduce__(self) -> tuple[Callable[[str, Mesh | None], Case], tuple[str, Mesh | None]]:
        text, mesh = self._native.pickle()
        return _unpickle, (text, None if mesh is None else Mesh._of(mesh))


class _CellArrays:
    """The arrays that were found among some keys. Each is named for its key."""

    def __init__(self, is_taken: Callable[[str, str], bool]) -> None:
        self._is_taken = is_taken
        self._found: list[tuple[str, int, bytes]] = []

    def set_aside(self, key: str, values: ArrayLike) -> dict[str, str]:
        name = key
        # A zone that has moved up its list still reads the array that is named for its old place.
        while self._is_taken(name, key):
            name += "'"
        self._found.append((name, *cell_array(values, key)))
        return {"array": name}

    def give_to(self, case: _native.Case) -> _native.Case:
        for array in self._found:
            case = case.with_cell_array(*array)
        return case


def native(case: Case | PathLike) -> _native.Case:
    """The present state of a case, or the case in a file."""
    if isinstance(case, Case):
        return case._native
    if isinstance(case, Mapping):
        raise InputError("a dictionary is not yet a case", "give wetout.Case(keys)")
    return _native.Case.open(case)


def _unpickle(text: str, mesh: Mesh | None) -> Case:
    return Case._of(_native.Case.unpickle(text, None if mesh is None else mesh._native))

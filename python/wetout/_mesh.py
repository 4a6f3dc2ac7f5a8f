"""Triangle meshes, to and from arrays."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._arrays import Floats, Indices
from ._errors import InputError
from ._keys import PathLike

_Array = TypeVar("_Array", bound=NDArray[Any])


class Mesh:
    """A checked mesh of triangles. It cannot be changed, and its arrays are read-only.

    `points` has a row of two or three coordinates for each node, in the case's `mesh.unit`, and
    `triangles` a row of three nodes for each triangle. Indices count from 0.

    `groups` names places for gates, vents and runners: nodes, by their indices or by a mask, or
    lines, as rows of two nodes. `triangle_groups` names places for zones, by indices or by a mask.
    `cell_arrays` have a value or a row for each triangle, which a zone reads as {"array": name}.

    Nodes and triangles keep their numbers, unless a node is unused or a triangle is degenerate or
    repeated. A warning then says so.
    """

    def __init__(
        self,
        points: ArrayLike,
        triangles: ArrayLike,
        groups: Mapping[str, ArrayLike] | None = None,
        *,
        triangle_groups: Mapping[str, ArrayLike] | None = None,
        cell_arrays: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        nodes, corners = _arrays.floats(points, "points"), _arrays.indices(triangles, "triangles")
        if nodes.shape[1:] not in [(2,), (3,)]:
            raise _arrays.wrong_shape(nodes, "points", "a row of 2 or 3 coordinates for each node")
        if corners.shape[1:] != (3,):
            raise _arrays.wrong_shape(corners, "triangles", "a row of 3 nodes for each triangle")
        named = []
        for name, members, place in _entries(groups, "groups"):
            picked = _members(members, len(nodes), place, may_be_lines=True)
            named.append((name, picked.ndim - 1, picked.tobytes()))
        for name, members, place in _entries(triangle_groups, "triangle_groups"):
            picked = _members(members, len(corners), place, may_be_lines=False)
            named.append((name, 2, picked.tobytes()))
        arrays = [
            (name, *cell_array(values, place))
            for name, values, place in _entries(cell_arrays, "cell_arrays")
        ]
        coordinates = _arrays.in_space(nodes).tobytes()
        self._native = _native.Mesh.build(coordinates, corners.tobytes(), named, arrays)
        if (len(self.points), len(self.triangles)) != (len(nodes), len(corners)):
            warnings.warn("; ".join(self.warnings), stacklevel=2)

    @classmethod
    def read(cls, path: PathLike) -> Mesh:
        """Read a mesh file of any format that a case can name. Its lengths stay as they are."""
        return cls._of(_native.Mesh.read(path))

    @classmethod
    def _of(cls, native: _native.Mesh) -> Mesh:
        mesh = cls.__new__(cls)
        mesh._native = native
        return mesh

    @cached_property
    def points(self) -> Floats:
        """The three coordinates of each node."""
        return _fixed(_arrays.view_floats(self._native.points(), 3))

    @cached_property
    def triangles(self) -> Indices:
        """The three nodes of each triangle."""
        return _fixed(_arrays.view_indices(self._native.triangles(), 3))

    @cached_property
    def centres(self) -> Floats:
        """The centroid of each triangle."""
        centres: Floats = self.points[self.triangles].mean(axis=1)
        return _fixed(centres)

    @cached_property
    def groups(self) -> Mapping[str, Indices]:
        """The groups of nodes, and those of lines as rows of two nodes."""
        return self._groups({0: (), 1: (2,)})

    @cached_property
    def triangle_groups(self) -> Mapping[str, Indices]:
        """The groups of triangles."""
        return self._groups({2: ()})

    @cached_property
    def cell_arrays(self) -> Mapping[str, Floats]:
        """The arrays that have a value or a row for each triangle."""
        arrays = {
            name: _fixed(_arrays.view_floats(values, *([components] if components > 1 else [])))
            for name, components, values in self._native.cell_arrays()
        }
        return MappingProxyType(arrays)

    @property
    def area(self) -> float:
        """The area of all the triangles."""
        return self._native.area()

    @property
    def warnings(self) -> list[str]:
        """What was mended, or looked wrong."""
        return self._native.warnings()

    def _groups(self, rows: dict[int, tuple[int, ...]]) -> Mapping[str, Indices]:
        groups = {
            name: _fixed(_arrays.view_indices(members, *rows[dimension]))
            for name, dimension, members in self._native.groups()
            if dimension in rows
        }
        return MappingProxyType(groups)

    def __repr__(self) -> str:
        names = ", ".join({**self.groups, **self.triangle_groups})
        size = f"{len(self.points):,} nodes, {len(self.triangles):,} triangles"
        return f"<Mesh: {size}{'; groups ' if names else ''}{names}>"

    def __reduce__(self) -> tuple[Callable[[bytes], Mesh], tuple[bytes]]:
        return _unpickle, (self._native.pickle(),)


def cell_array(values: ArrayLike, place: str) -> tuple[int, bytes]:
    """How many numbers an array has for each triangle, and all of them."""
    array = _arrays.floats(values, place)
    if array.ndim not in (1, 2):
        raise _arrays.wrong_shape(array, place, "one value, or one row, for each triangle")
    return (1 if array.ndim == 1 else array.shape[1]), array.tobytes()


def _entries(named: Mapping[str, ArrayLike] | None, place: str) -> list[tuple[str, ArrayLike, str]]:
    """Each name, its array, and its place for an error."""
    if named is None:
        return []
    if not isinstance(named, Mapping) or not all(isinstance(name, str) for name in named):
        raise InputError("it is not a dictionary of names", 'give {"name": array}', place)
    return [(name, values, f"{place}[{name!r}]") for name, values in named.items()]


def _members(members: ArrayLike, count: int, place: str, *, may_be_lines: bool) -> Indices:
    """A group's indices among so many, from any of the ways in which NumPy picks them."""
    is_from_where = isinstance(members, tuple) and len(members) == 1
    array = _arrays.as_array(list(members) if isinstance(members, set) else members, place)
    if array.dtype == np.bool_:
        if array.shape != (count,):
            raise _arrays.wrong_shape(array, place, f"a mask of {count} values, or indices")
        array = np.flatnonzero(array)
    if array.ndim < 2 or array.shape[1:] == (1,) or (is_from_where and array.ndim == 2):
        return _arrays.indices(array.ravel(), place)
    if may_be_lines and array.shape[1:] == (2,):
        return _arrays.indices(array, place)
    lines = ", or a row of 2 nodes for each line; zones go in triangle_groups" * may_be_lines
    raise _arrays.wrong_shape(array, place, f"a list of indices{lines}")


def _fixed(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def _unpickle(state: bytes) -> Mesh:
    return Mesh._of(_native.Mesh.unpickle(state))

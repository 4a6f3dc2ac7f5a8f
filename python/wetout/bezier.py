"""Chains of Bézier curves in one, two or three dimensions, and their deformation.

A deformation moves the control points as little as it can, while the chain meets its targets::

    line = Chain([[[0, 0], [1, 0], [2, 0]], [[2, 0], [3, 0], [4, 0]]])
    deformer = Layout(line).hard(0).soft(1, 100).hard(2).factor()
    arch = deformer.deform(line, [[0, 0], [2, 1], [4, 0]])
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Literal

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats
from ._errors import InputError

__all__ = ["Chain", "Deformer", "Layout"]

# Rounding swamps a deformation well below this degree, and its memory grows as the square of it.
_HIGHEST_DEGREE = 100


class Chain:
    """Curves of any degrees, end to end. Its parameter runs from 0 to the number of curves.

    Each of the `curves` is a row for each control point, so a front's `curves` will do.
    """

    def __init__(self, curves: Iterable[ArrayLike], closed: bool = False) -> None:
        arrays = [_arrays.floats(curve, f"curves[{n}]") for n, curve in enumerate(curves)]
        for n, array in enumerate(arrays):
            if array.shape[1:] not in [(1,), (2,), (3,)] or array.shape[1] != arrays[0].shape[1]:
                wanted = "a row for each control point, of 1, 2 or 3 coordinates as in every curve"
                raise _arrays.wrong_shape(array, f"curves[{n}]", wanted)
        self._native = _native.Chain.join([_arrays.in_space(a).tobytes() for a in arrays], closed)
        self._dimension: int = arrays[0].shape[1]

    @property
    def curves(self) -> list[Floats]:
        """Each curve's control points."""
        return [self._rows(controls) for controls in self._native.curves()]

    @property
    def closed(self) -> bool:
        """Whether it is a loop."""
        return self._native.is_closed()

    def point(self, t: ArrayLike) -> Floats:
        """The point at each parameter, which wraps on a loop and is otherwise clamped."""
        return self._sample(self._native.points, t)

    def derivative(self, t: ArrayLike) -> Floats:
        """The derivative at each parameter."""
        return self._sample(self._native.derivatives, t)

    def area(self) -> float:
        """The area that a plane chain encloses anticlockwise. A chord closes an open one."""
        self._check_plane()
        return self._native.area()

    def _check_plane(self) -> None:
        if self._dimension != 2:
            cause = f"a chain of {self._dimension} coordinates encloses no area"
            raise InputError(cause, "give it two, as with curves[..., :2]")

    def _sample(self, sample: Callable[[bytes], bytearray], t: ArrayLike) -> Floats:
        parameters = _arrays.floats(t, "t")
        return self._rows(sample(parameters.tobytes())).reshape(*parameters.shape, self._dimension)

    def _rows(self, data: bytearray) -> Floats:
        return _arrays.view_floats(data, 3)[:, : self._dimension]

    def _moved(self, native: _native.Chain) -> Chain:
        chain = Chain.__new__(Chain)
        chain._native, chain._dimension = native, self._dimension
        return chain

    def __len__(self) -> int:
        return len(self._native.curves())

    def __repr__(self) -> str:
        kind = "closed" if self.closed else "open"
        return f"<Chain: {len(self)} curves in {self._dimension} dimensions, {kind}>"

    def __reduce__(self) -> tuple[type[Chain], tuple[list[Floats], bool]]:
        return Chain, (self.curves, self.closed)


class Layout:
    """Where chains of the degrees and closure of `chain` have targets and corners.

    Each call adds to the layout, and returns it. `hard`, `soft` and `prescribe_derivative` each add
    a goal, whose value `Deformer.deform` takes in the order of the calls. Every joint that is not a
    corner is made smooth.
    """

    def __init__(self, chain: Chain) -> None:
        degree = max(len(curve) for curve in chain.curves) - 1
        if degree > _HIGHEST_DEGREE:
            cause = f"a curve of degree {degree} is over the limit of {_HIGHEST_DEGREE}"
            raise InputError(cause, "join more curves of a lower degree")
        self._chain = chain
        self._calls: list[tuple[str, float, float]] = []

    def hard(self, t: float) -> Layout:
        """The point at parameter `t` must land on its goal."""
        return self._add("hard", _arrays.number(t, "t"))

    def soft(self, t: float, weight: float) -> Layout:
        """The point at `t` is drawn to its goal: its squared miss costs `weight` times as much."""
        return self._add("soft", _arrays.number(t, "t"), _arrays.number(weight, "weight"))

    def prescribe_derivative(self, end: Literal["start", "finish"]) -> Layout:
        """The derivative at one end must become its goal."""
        return self._add("prescribe_derivative", _end(end))

    def keep_derivative(self, end: Literal["start", "finish"]) -> Layout:
        """The derivative at one end must stay as it is."""
        return self._add("keep_derivative", _end(end))

    def corner(self, joint: int) -> Layout:
        """The joint at this parameter need only be continuous."""
        return self._add("corner", _arrays.index(joint, "joint"))

    def factor(self) -> Deformer:
        """Factor the system, once for any number of deformations."""
        return Deformer(self)

    def _add(self, method: str, at: float, weight: float = 0.0) -> Layout:
        self._calls.append((method, at, weight))
        return self

    def __repr__(self) -> str:
        return f"<Layout: {len(self._calls)} conditions on {len(self._chain)} curves>"


class Deformer:
    """A factored layout. It deforms any chain of that shape, in time linear in its curves."""

    def __init__(self, layout: Layout) -> None:
        self._native = _native.Deformer.factor(layout._chain._native, layout._calls)
        self._layout = repr(layout)

    def deform(self, chain: Chain, goals: ArrayLike) -> Chain:
        """The nearest chain that meets the layout, given a row for each of its goals."""
        rows = _arrays.floats(goals, "goals")
        if rows.size == 0:
            rows = rows.reshape(0, chain._dimension)
        if rows.shape[1:] != (chain._dimension,):
            wanted = f"a row of {chain._dimension} coordinates for each goal"
            raise _arrays.wrong_shape(rows, "goals", wanted)
        return chain._moved(self._native.deform(chain._native, _arrays.in_space(rows).tobytes()))

    def enclose(self, chain: Chain, area: float) -> Chain:
        """The plane chain, moved to enclose `area` in the cheapest way that keeps hard targets."""
        chain._check_plane()
        return chain._moved(self._native.enclose(chain._native, _arrays.number(area, "area")))

    def __repr__(self) -> str:
        return f"<Deformer of {self._layout}>"


def _end(end: str) -> float:
    if end not in ("start", "finish"):
        raise InputError(f"{end!r} is not an end", 'give "start" or "finish"', "end")
    return float(end == "finish")

"""Checks the caller's arrays and numbers, and views the bytes that come back as arrays."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]

# No mesh has an index near this, and every whole number up to it is exact as a float.
_LARGEST_INDEX = 2**53


def view_floats(data: bytearray, *row: int) -> Floats:
    """The bytes as an array whose rows have this shape, with no copy."""
    return np.frombuffer(data, dtype=np.float64).reshape(-1, *row)


def view_indices(data: bytearray, *row: int) -> Indices:
    """The same for indices."""
    return np.frombuffer(data, dtype=np.int64).reshape(-1, *row)


def as_array(values: object, place: str) -> NDArray[Any]:
    """An array of anything that has an even shape."""
    if np.ma.isMaskedArray(values) and np.ma.getmaskarray(values).any():
        raise InputError("some of its values are masked", "fill them with numbers", place)
    try:
        return np.asarray(values)
    except (TypeError, ValueError):
        fix = "give a NumPy array, or lists that all have the same length"
        raise InputError("it has no even shape", fix, place) from None


def floats(values: ArrayLike, place: str) -> Floats:
    """Finite numbers of any type and layout, as float64."""
    given = as_array(values, place)
    try:
        # NumPy would read a number from text, and make NaN of None.
        holds_no_numbers = given.dtype.kind == "O" and any(
            item is None or isinstance(item, str | bytes) for item in given.flat
        )
        if given.dtype.kind not in "fiuO" or holds_no_numbers:
            raise TypeError
        with np.errstate(over="ignore"):
            array = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        cause = f"its values are not all real numbers: their type is {given.dtype}"
        raise InputError(cause, "give integers or floats", place) from None
    _refuse(~np.isfinite(array), array, place, "is not finite", "give a number")
    return array


def indices(values: ArrayLike, place: str) -> Indices:
    """Whole numbers from zero up, of any type and layout, as int64."""
    array = floats(values, place)
    _refuse(array != np.floor(array), array, place, "is no whole number", "give indices")
    is_outside = (array < 0) | (array > _LARGEST_INDEX)
    _refuse(is_outside, array, place, "is out of range", "count indices from 0")
    return array.astype(np.int64)


def number(value: float, place: str, *, may_be_endless: bool = False) -> float:
    """One number that is not NaN."""
    if may_be_endless and isinstance(value, float) and value == math.inf:
        return value
    if isinstance(value, str):
        raise InputError(f"{value!r} is text", "give a plain number, in SI", place)
    array = floats(value, place)
    if array.size != 1:
        raise wrong_shape(array, place, "one number")
    return float(array.item())


def index(value: int, place: str) -> int:
    """One whole number from zero up."""
    return int(indices(number(value, place), place))


def in_space(points: Floats) -> Floats:
    """Rows of up to three coordinates, with zeros for those that they lack."""
    return np.pad(points, [(0, 0), (0, 3 - points.shape[1])])


def wrong_shape(array: NDArray[Any], place: str, wanted: str) -> InputError:
    """The error for an array that has not the shape that is `wanted`."""
    return InputError(f"its shape is {array.shape}", f"give {wanted}", place)


def _refuse(is_bad: NDArray[np.bool_], array: Floats, place: str, cause: str, fix: str) -> None:
    if is_bad.any():
        first = tuple(np.argwhere(is_bad)[0])
        within = f"[{', '.join(map(str, first))}]" if first else ""
        value = "NaN" if np.isnan(array[first]) else f"{array[first]:.15g}"
        raise InputError(f"{value} {cause}", fix, place + within)

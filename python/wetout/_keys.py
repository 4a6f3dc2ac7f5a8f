"""Python's values as those of a case file or a study file."""

import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from . import _arrays
from ._errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

# No key of a case is a quarter as deep, so anything deeper holds itself.
_DEEPEST = 32

# The keys of a zone that can read a cell array. Under `bagged`, a permeability or a fibre fraction
# is rows against the stress instead, and a flow medium is the same everywhere.
_BY_TRIANGLE = re.compile(
    r"""zone\.("[^"]*"|[^.]+)\.(
        (?P<pair>permeability|bagged\.kozeny) | (?P<vector>direction)
        | (permeability|bagged\.kozeny)\.[12xy]
        | through_permeability | angle | porosity | fib(re|er)_fraction | thickness
        | bagged\.(solid_thickness|areal_weight|fib(re|er)_density|a|b|through_kozeny)
    )""",
    re.VERBOSE,
)


def plain(
    value: object,
    key: str,
    set_aside: Callable[[str, Any], object] | None = None,
    depth: int = 0,
) -> object:
    """The value of a dotted key in the types of JSON. An entry that is None is left out.

    An array with a value for each triangle goes to `set_aside`, which says what takes its place.
    """
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = float(value) if value.dtype.kind == "f" else value.item()
    if isinstance(value, str | int):
        return value
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else _arrays.number(float(value), key)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if depth == _DEEPEST:
        raise InputError("it is nested without end", "see that it does not hold itself", key)
    if isinstance(value, Mapping):
        return {
            str(name): plain(item, f"{key}.{name}" if key else str(name), set_aside, depth + 1)
            for name, item in value.items()
            if item is not None
        }
    if hasattr(value, "__array__"):
        array = _arrays.as_array(value, key)
        if array.ndim == 0:
            return plain(array, key, set_aside, depth + 1)
        value = array
    if isinstance(value, list | tuple | range | np.ndarray):
        if set_aside and _is_by_triangle(key, value):
            return set_aside(key, value)
        return [plain(item, f"{key}.{n}", set_aside, depth + 1) for n, item in enumerate(value, 1)]
    fix = "give a number, text, a list, a dictionary or an array"
    raise InputError(f"no key takes a value of type {type(value).__name__}", fix, key or None)


def _is_by_triangle(key: str, values: Any) -> bool:  # noqa: ANN401
    """Whether these are values for each triangle, rather than the components of one value."""
    match = _BY_TRIANGLE.fullmatch(key)
    if match is None:
        return False
    is_array = isinstance(values, np.ndarray)
    if is_array and values.ndim > 1:
        return True
    if match["pair"] or match["vector"]:
        return len(values) > 3 or (is_array and bool(match["pair"]) and len(values) != 2)
    return is_array or len(values) > 3

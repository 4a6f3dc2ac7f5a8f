"""Makes dataclasses of the library's JSON, by their annotations."""

import dataclasses
import functools
import types
import typing
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

_Record = TypeVar("_Record")
_Reader = Callable[[Any], Any]

# What reads each field, for each dataclass that has been made.
_READERS: dict[type, dict[str, _Reader]] = {}


def record(kind: type[_Record], keys: Mapping[str, Any], **ready: object) -> _Record:
    """A `kind` with the fields that are `ready`, and the rest from `keys`, or else None."""
    if kind not in _READERS:
        fields = dataclasses.fields(typing.cast(type, kind))
        _READERS[kind] = {field.name: _reader(field.type) for field in fields}
    rest = (item for item in _READERS[kind].items() if item[0] not in ready)
    return kind(**{name: read(keys.get(name)) for name, read in rest}, **ready)


def _reader(kind: object) -> _Reader:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        read = _reader(arguments[0])
        return lambda value: None if value is None else read(value)
    if origin is list:
        read = _reader(arguments[0])
        return lambda values: [read(value) for value in values]
    if origin is dict:
        read = _reader(arguments[1])
        return lambda values: {name: read(value) for name, value in values.items()}
    if origin is tuple:
        return tuple
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return functools.partial(record, kind)
    return lambda value: value

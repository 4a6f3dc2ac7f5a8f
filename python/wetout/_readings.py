"""What the gates, vents and sensors read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, overload

from ._records import record
from .summary import Port, Range

_Reading = TypeVar("_Reading")


class Named(Sequence[_Reading]):
    """Readings in the order of the case, which are picked by position or by name."""

    def __init__(self, names: Iterable[str], readings: Iterable[_Reading]) -> None:
        self._readings = list(readings)
        self._names = list(names)[: len(self._readings)]

    def keys(self) -> list[str]:
        """The names. With them, `dict` takes these readings."""
        return list(self._names)

    def items(self) -> list[tuple[str, _Reading]]:
        """Each name with its reading."""
        return list(zip(self._names, self._readings, strict=True))

    @overload
    def __getitem__(self, key: int | str) -> _Reading: ...
    @overload
    def __getitem__(self, key: slice) -> Sequence[_Reading]: ...
    def __getitem__(self, key: int | str | slice) -> _Reading | Sequence[_Reading]:
        if not isinstance(key, str):
            return self._readings[key]
        if key not in self._names:
            raise KeyError(f"{key!r} is not one of {self._names}")
        return self._readings[self._names.index(key)]

    def __len__(self) -> int:
        return len(self._readings)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._readings == list(other)

    def __repr__(self) -> str:
        return f"Named({dict(self.items())})"


@dataclass(frozen=True, kw_only=True)
class Readings:
    """The readings at one time. Everything is SI, and pressures are absolute."""

    time: float
    filled_fraction: float
    clamping_force: float
    gates: Named[Port]
    vents: Named[Port]
    sensors: Named[float]
    """The pressure at each sensor."""
    sensor_temperatures: Named[float]
    """The temperature at each, on its `side` or at mid-thickness. It is empty without heat."""
    max_temperature: float | None
    cure: Range | None


def readings(keys: dict[str, Any], names: Sequence[list[str]]) -> Readings:
    """The library's readings, given the names of the gates, the vents and the sensors."""
    gates, vents, sensors = names
    return record(
        Readings,
        keys,
        gates=Named(gates, (record(Port, port) for port in keys["gates"])),
        vents=Named(vents, (record(Port, port) for port in keys["vents"])),
        sensors=Named(sensors, keys["sensors"]),
        sensor_temperatures=Named(sensors, keys["sensor_temperatures"]),
    )


def history_row(now: Readings) -> dict[str, float]:
    """The readings by their columns in history.csv."""
    row = {name: getattr(now, name) for name in ("time", "filled_fraction", "clamping_force")}
    for kind, ports in [("gate", now.gates), ("vent", now.vents)]:
        for name, port in ports.items():
            for what in ("pressure", "flow_rate", "volume"):
                row[f"{kind}.{name}.{what}"] = getattr(port, what)
    for what, sensors in [("pressure", now.sensors), ("temperature", now.sensor_temperatures)]:
        row |= {f"sensor.{name}.{what}": value for name, value in sensors.items()}
    if now.max_temperature is not None:
        row["temperature.max"] = now.max_temperature
    if now.cure is not None:
        row |= {"cure.min": now.cure.min, "cure.max": now.cure.max}
    return row

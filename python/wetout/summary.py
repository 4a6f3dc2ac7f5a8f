"""What a run came to, as in summary.json. Everything is SI, and pressures are absolute."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ._result import Result

__all__ = [
    "Age",
    "DrySpot",
    "FrameRecord",
    "FrontCounts",
    "LastToFill",
    "Point",
    "Port",
    "Range",
    "ResinUse",
    "Sensor",
    "Solver",
    "Summary",
    "Temperature",
    "Unfilled",
    "Zone",
]

Point: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class ResinUse:
    """Where resin goes, by volume or by mass."""

    part: float
    scrap: float
    flow_media: float
    runners: float
    hoses: float
    vented: float


@dataclass(frozen=True, kw_only=True)
class Age:
    """The age of the resin in the mould: its mean by volume, and the oldest."""

    mean: float
    max: float


@dataclass(frozen=True, kw_only=True)
class Range:
    """The extremes of a field."""

    min: float
    max: float


@dataclass(frozen=True, kw_only=True)
class Temperature:
    """The highest temperature of a run, in kelvin, with where and when it was first reached."""

    max: float
    at: Point
    time: float


@dataclass(frozen=True, kw_only=True)
class Port:
    """The readings of a gate or a vent. Flow counts into the mould at a gate, and out at a vent."""

    volume: float
    """The resin that has left a gate's pot, or reached a vent's."""
    mass: float | None
    peak_volume: float
    """The most that `volume` has been."""
    pressure: float
    flow_rate: float
    opened_at: float | None
    closed_at: float | None
    arrival_time: float | None
    """When resin reached it, if it has."""


@dataclass(frozen=True, kw_only=True)
class Sensor:
    """When resin reached a sensor, if it did."""

    arrival_time: float | None


@dataclass(frozen=True, kw_only=True)
class Zone:
    """When all of a zone was first wet, if it ever was."""

    wet_at: float | None


@dataclass(frozen=True, kw_only=True)
class Unfilled:
    """A dry place whose air could still leave."""

    centre: Point
    area: float
    scrap: bool
    """Whether it lies wholly in scrap, and so does not spoil the part."""
    side: str | None
    """Where it lies in the thickness, if that is resolved: bottom, top, both or inside."""


@dataclass(frozen=True, kw_only=True)
class DrySpot:
    """A pocket of trapped air. `scrap` and `side` are as in `Unfilled`."""

    centre: Point
    area: float
    pressure: float
    trapped_at: float
    scrap: bool
    side: str | None


@dataclass(frozen=True, kw_only=True)
class LastToFill:
    """The last point of a dry region to fill, where a vent belongs."""

    at: Point
    time: float


@dataclass(frozen=True, kw_only=True)
class FrontCounts:
    """How often the front's chains were deformed, and how often fitted afresh."""

    updates: int
    births: int
    refits: int


@dataclass(frozen=True, kw_only=True)
class FrameRecord:
    """One frame's totals."""

    time: float
    filled_fraction: float
    resin_volume: float
    front_volume: float | None


@dataclass(frozen=True, kw_only=True)
class Solver:
    """What the solver did."""

    steps: int
    solves: int
    unconverged: int
    """The results that were accepted without meeting their tolerance. Warnings say which."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Summary(Result):
    """The outcome of a run, with the keys of summary.json, which `to_dict` gives whole.

    Printed, it reads as the command's verdict. In a notebook, it shows the run's page.
    """

    format: int
    name: str
    status: Literal["filled", "dry_spots", "short_shot", "gelled", "stopped"]
    reason: str
    """Why the run ended so, in a sentence."""
    fill_time: float | None
    """When filling ended, if the part filled."""
    end_time: float
    filled_fraction: float
    pore_volume: float
    injected_volume: float
    vented_volume: float
    resin_volume: float
    """The resin in the mould and in the hoses."""
    resin_use: ResinUse
    resin_use_by_mass: ResinUse | None
    injected_mass: float | None
    age: Age | None
    gel_margin: float | None
    """How long the oldest resin had left before gelling, when filling ended."""
    temperature: Temperature | None
    cure: Range | None
    demould_time: float | None
    heat_balance: float | None
    thickness: Range
    fibre_fraction: Range
    gates: dict[str, Port]
    vents: dict[str, Port]
    sensors: dict[str, Sensor]
    zones: dict[str, Zone]
    dry_spots: list[DrySpot]
    unfilled: list[Unfilled]
    last_to_fill: list[LastToFill]
    front: FrontCounts | None
    frames: list[FrameRecord]
    solver: Solver
    warnings: list[str]

    def __repr__(self) -> str:
        end = f"{self.status} at {self.end_time:.6g} s, {self.filled_fraction:.2%} full"
        verdict = end if self.fill_time is None else f"filled in {self.fill_time:.6g} s"
        count = len(self.warnings)
        warnings = f", with {count} warning{'s' * (count > 1)}" if count else ""
        return f"<Summary of {self.name!r}: {verdict}{warnings}>"

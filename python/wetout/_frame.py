"""The mould at one time, as arrays."""

from dataclasses import dataclass
from typing import Any, Literal

from ._arrays import Floats, Indices, view_floats, view_indices
from ._mesh import Mesh


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FrontChain:
    """Quadratic Bézier curves, end to end. Seen from the top, resin lies to the left."""

    curves: Floats
    """The control points, with the shape (curves, 3, 3): by curve, by point and by coordinate."""
    line: Floats
    """The chain sampled finely, for drawing. A closed one repeats its first point."""
    closed: bool
    side: Literal["bottom", "top"] | None
    """The face that it lies in, if the part is resolved through its thickness."""

    def __repr__(self) -> str:
        return f"<FrontChain: {len(self.curves)} curves, {'closed' if self.closed else 'open'}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class IsoAgeLine:
    """Resin that entered at one moment, where the flow has carried it since."""

    age: float
    chain: FrontChain


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fronts:
    """The fronts of one frame, in metres."""

    chains: list[FrontChain]
    """The Bézier front. There is none once the mould is full."""
    sawtooth: Indices
    """The finite-element front, as a row of two nodes for each edge."""
    iso_age: list[IsoAgeLine]
    volume: float | None
    """The pore volume behind the Bézier front."""

    def __repr__(self) -> str:
        return (
            f"<Fronts: chains of {[len(chain.curves) for chain in self.chains]} curves, "
            f"{len(self.sawtooth)} sawtooth edges, {len(self.iso_age)} iso-age lines>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Particles:
    """Specks of resin, with a row of each array for each of them."""

    position: Floats
    age: Floats
    gate: Indices
    """The gate that each came through, by its place in the case, from 0."""

    def __len__(self) -> int:
        return len(self.age)

    def __repr__(self) -> str:
        return f"<Particles: {len(self):,}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Frame:
    """The mould at one time. Everything is SI, and pressures are absolute.

    `velocity`, `thickness` and `fibre_fraction` are on the triangles of `mesh`, and the other
    fields on its nodes. Those of the resin are NaN where there is none, and those that the case
    does not have are None. In a part with layers, they are means through the thickness. The arrays
    are the caller's own, and later steps leave them as they are.
    """

    mesh: Mesh
    time: float
    filled_fraction: float
    """Resin volume over pore volume."""
    pressure: Floats
    """That of the resin, or of the air where that is what is there."""
    fill_fraction: Floats
    arrival_time: Floats
    """When the front had passed through all the thickness."""
    arrival_time_top: Floats | None
    arrival_time_bottom: Floats | None
    age: Floats
    """The time since the resin was mixed."""
    injection_time: Floats
    """When it came through a gate."""
    viscosity: Floats | None
    cure: Floats | None
    temperature: Floats | None
    peak_temperature: Floats | None
    dry_spot: Indices
    """The number of the dry spot that each node is in, from 1; otherwise 0."""
    velocity: Floats
    """The three components of the Darcy velocity."""
    thickness: Floats
    fibre_fraction: Floats
    particles: Particles
    fronts: Fronts

    def __repr__(self) -> str:
        return f"<Frame at {self.time:.6g} s: {self.filled_fraction:.1%} filled>"


def frame(parts: dict[str, Any], mesh: Mesh) -> Frame:
    """A frame whose arrays view the bytes of these parts."""
    positions, ages, gates = parts["particles"]
    scalars: dict[str, Any] = {
        name: None if data is None else view_floats(data) for name, data in parts["scalars"].items()
    }
    return Frame(
        mesh=mesh,
        time=parts["time"],
        filled_fraction=parts["filled_fraction"],
        dry_spot=view_indices(parts["dry_spot"]),
        velocity=view_floats(parts["velocity"], 3),
        particles=Particles(
            position=view_floats(positions, 3), age=view_floats(ages), gate=view_indices(gates)
        ),
        fronts=Fronts(
            chains=[_chain(*chain) for chain in parts["chains"]],
            sawtooth=view_indices(parts["sawtooth"], 2),
            iso_age=[IsoAgeLine(age=age, chain=_chain(*chain)) for age, chain in parts["iso_age"]],
            volume=parts["volume"],
        ),
        **scalars,
    )


def _chain(
    closed: bool, curves: bytearray, line: bytearray, side: Literal["bottom", "top"] | None
) -> FrontChain:
    return FrontChain(
        curves=view_floats(curves, 3, 3), line=view_floats(line, 3), closed=closed, side=side
    )

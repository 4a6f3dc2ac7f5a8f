"""Whole runs, and runs that the caller steers."""

from __future__ import annotations

import json
from functools import cached_property
from pathlib import Path

from . import _native, _table
from ._arrays import Floats, number, view_floats
from ._case import Case, native
from ._frame import Frame, frame
from ._keys import PathLike
from ._mesh import Mesh
from ._readings import Readings, history_row, readings
from ._records import record
from ._result import Progress, page_in
from ._table import Table
from .summary import Summary


def run(
    case: Case | PathLike, out: PathLike | None = None, *, progress: Progress | None = None
) -> Summary:
    """Run a case to its end.

    With `out`, it writes there all that `wetout run` does; otherwise it writes nothing. `progress`
    is given the filled fraction now and then. If only the summary's totals matter, setting
    "output.frames" to 0 makes a run about ten times faster.
    """
    folder = None if out is None else Path(out).absolute()
    text, words, page = _native.run(native(case), folder, progress)
    return _summary(text, words, page if folder is None else page_in(folder))


class Simulation:
    """One run of a case, from a dry mould at time zero. Later changes to the case don't reach it.

    Iterate over it for its frames. Or steer it as a press's controller would: `advance_to` a time,
    take its `readings`, work its ports, and go on. After Ctrl-C, it goes on from where it was.
    """

    def __init__(self, case: Case | PathLike) -> None:
        state = native(case)
        self._name = state.name()
        self._native = _native.Simulation.start(state)
        self._names = self._native.names()

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh that its fields are on, in metres."""
        return Mesh._of(self._native.mesh())

    def __iter__(self) -> Simulation:
        return self

    def __next__(self) -> Frame:
        due = self.next_frame()
        if due is None:
            raise StopIteration
        return due

    def next_frame(self) -> Frame | None:
        """Run on to the next frame. It is None once the last has been given."""
        return next((frame(parts, self.mesh) for parts in self._native.next_frame()), None)

    def advance_to(self, time: float) -> list[Frame]:
        """Run on to `time`, in seconds, or to the end. Return the frames that fell due.

        A mould that the caller has brought to rest waits here for the next change.
        """
        due = self._native.advance_to(number(time, "time", may_be_endless=True))
        return [frame(parts, self.mesh) for parts in due]

    def finish(self) -> Summary:
        """Run to the end, and sum up."""
        return _summary(*self._native.finish())

    def summary(self) -> Summary:
        """Sum up the run so far. It has a page once the run is over."""
        return _summary(*self._native.summary())

    def time(self) -> float:
        """The time that the run has reached, in seconds."""
        return self._native.state()[0]

    def filled_fraction(self) -> float:
        """Resin volume over pore volume."""
        return self._native.state()[1]

    def is_over(self) -> bool:
        """Whether the run has ended."""
        return self._native.state()[2]

    def fill_fractions(self) -> Floats:
        """The part of each node's pores that resin fills."""
        return view_floats(self._native.fill_fractions())

    def arrival_times(self) -> Floats:
        """When the front had passed each node; NaN where it has not."""
        return view_floats(self._native.arrival_times())

    def readings(self) -> Readings:
        """What the gates, vents and sensors read now."""
        return readings(json.loads(self._native.readings()), self._names)

    def history(self) -> Table:
        """The readings after each step so far, as in history.csv. It needs a case with frames."""
        steps = json.loads(self._native.history())
        return _table.of_rows(history_row(readings(step, self._names)) for step in steps)

    def sensor_arrival(self, name: str) -> float | None:
        """When resin reached a sensor, if it has."""
        return self._native.sensor_arrival(name)

    def set_gate_open(self, name: str, open: bool) -> None:
        """Open or shut a gate from now on, in place of its `open` and `close` in the case."""
        self._native.set_gate_open(name, open)

    def set_vent_open(self, name: str, open: bool) -> None:
        """Open or shut a vent from now on, in place of its `open` and `close` in the case."""
        self._native.set_vent_open(name, open)

    def set_gate_pressure(self, name: str, pressure: float) -> None:
        """Hold a gate at an absolute pressure, in Pa, whenever it is open from now on."""
        self._native.set_gate_pressure(name, number(pressure, "pressure"))

    def set_gate_flow_rate(self, name: str, flow_rate: float) -> None:
        """Drive a gate at a flow rate, in m³/s, up to any `max_pressure` that the case gives it."""
        self._native.set_gate_flow_rate(name, number(flow_rate, "flow_rate"))

    def __repr__(self) -> str:
        time, filled, is_over = self._native.state()
        state = f"{', over' * is_over} at {time:.6g} s: {filled:.1%} filled"
        return f"<Simulation of {self._name!r}{state}>"


def _summary(text: str, words: str, page: str | None) -> Summary:
    return record(Summary, json.loads(text), _json=text, _words=words, page=page)

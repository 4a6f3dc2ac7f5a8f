"""Mould filling for resin transfer moulding and vacuum infusion.

A `Case` comes from a file or a dictionary. `run` fills it and sums up, and a `Simulation` hands
over each `Frame` and lets the caller work the gates::

    case = wetout.Case.open("panel.toml")
    case.set("resin.viscosity", "250 mPa.s")
    print(wetout.run(case).fill_time)

Results are SI, and pressures are absolute. Other threads go on while wetout works, and Ctrl-C
stops it.
"""

from . import _native, bezier, summary
from ._case import Case
from ._convergence import Convergence, Figure, Rerun, converge
from ._errors import Error, InputError, SolverError, WriteError
from ._fit import Fitted, FittedValue, fit
from ._frame import Frame, FrontChain, Fronts, IsoAgeLine, Particles
from ._mesh import Mesh
from ._optimise import BestDesign, DesignValue, Optimum, Performance, design, optimise
from ._readings import Named, Readings
from ._simulation import Simulation, run
from ._studies import Comparison, Estimate, compare, estimate
from ._sweep import Sweep, sweep
from ._table import Table
from .summary import Summary

__version__: str = _native.VERSION

__all__ = [
    "BestDesign",
    "Case",
    "Comparison",
    "Convergence",
    "DesignValue",
    "Error",
    "Estimate",
    "Figure",
    "Fitted",
    "FittedValue",
    "Frame",
    "FrontChain",
    "Fronts",
    "InputError",
    "IsoAgeLine",
    "Mesh",
    "Named",
    "Optimum",
    "Particles",
    "Performance",
    "Readings",
    "Rerun",
    "Simulation",
    "SolverError",
    "Summary",
    "Sweep",
    "Table",
    "WriteError",
    "bezier",
    "compare",
    "converge",
    "design",
    "estimate",
    "fit",
    "optimise",
    "run",
    "summary",
    "sweep",
]

# Tracebacks, help and pickles then give each name as users import it.
for _name in __all__:
    if getattr(globals()[_name], "__module__", "").startswith("wetout._"):
        globals()[_name].__module__ = __name__

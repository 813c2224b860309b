"""Derive, check and compile compartmental epidemic models.

Names load on first use, so that the command line starts quickly and `simulate` never loads sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from epiderive.answers import check, read, show
    from epiderive.studies.arguments.loading import load
    from epiderive.studies.diagram import bifurcation
    from epiderive.studies.ensembles import ensemble
    from epiderive.studies.fit.driver import fit
    from epiderive.studies.fit.result import FitWarning
    from epiderive.studies.forward import forward_sensitivity
    from epiderive.studies.phase import phase_portrait
    from epiderive.studies.ranking.study import sensitivity
    from epiderive.studies.simulation import simulate
    from epiderive.studies.solution import Solution, SolveError, SolveWarning
    from epiderive.studies.sweeps import sweep
    from symbolic import InputError, Model, Parameter

__all__ = [
    "FitWarning",
    "InputError",
    "Model",
    "Parameter",
    "Solution",
    "SolveError",
    "SolveWarning",
    "bifurcation",
    "check",
    "ensemble",
    "fit",
    "forward_sensitivity",
    "load",
    "phase_portrait",
    "read",
    "sensitivity",
    "show",
    "simulate",
    "sweep",
]

_HOMES = {
    **dict.fromkeys(("Model", "read", "show", "check"), "epiderive.answers"),
    **dict.fromkeys(("InputError", "Parameter"), "symbolic"),
    "sweep": "epiderive.studies.sweeps",
    "phase_portrait": "epiderive.studies.phase",
    "forward_sensitivity": "epiderive.studies.forward",
    "bifurcation": "epiderive.studies.diagram",
    "fit": "epiderive.studies.fit.driver",
    "FitWarning": "epiderive.studies.fit.result",
    "ensemble": "epiderive.studies.ensembles",
    "load": "epiderive.studies.arguments.loading",
    "sensitivity": "epiderive.studies.ranking.study",
    "simulate": "epiderive.studies.simulation",
    "Solution": "epiderive.studies.solution",
    "SolveError": "epiderive.studies.solver.problem",
    "SolveWarning": "epiderive.studies.solver.problem",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

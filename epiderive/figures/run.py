"""Run the studies of a model on its generated code. One that fails says why, and stops no other."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import ModuleType
from typing import Any

import numpy as np

from epiderive import SolveError, SolveWarning
from epiderive.figures import dynamics, parameters
from epiderive.figures.setting import Setting
from symbolic import studies
from symbolic.derivation import Derivation
from symbolic.errors import InputError, NotDerived
from symbolic.flowchart import diagram_name, flowchart
from symbolic.stage import guarded
from symbolic.studies.results import Result, figure_name

_KINDS: dict[type, Callable[[Any, Setting], Result]] = {
    studies.Trajectories: dynamics.trajectories,
    studies.PhasePortrait: dynamics.phase_portrait,
    studies.Sweep: dynamics.sweep,
    studies.Sensitivities: dynamics.sensitivities,
    studies.R0Curves: parameters.r0_curves,
    studies.Bifurcation: parameters.bifurcation,
    studies.Ranking: parameters.ranking,
    studies.Elasticities: parameters.elasticities,
    studies.SetTable: parameters.set_table,
    studies.Regions: parameters.regions,
}


def run(
    wanted: Sequence[studies.Study], derivation: Derivation, source: str
) -> tuple[tuple[Result, ...], dict[str, bytes]]:
    """The results, and their figures and the flow diagram by path in the report's folder.

    `source` is the generated module. It is given no C file, so SciPy solves it: these few solves take less
    time than compiling would.
    """
    model, results, files = derivation.model, [], _flow_diagram(derivation)
    module = ModuleType(model.name)
    exec(compile(source, f"{model.name}.py", "exec"), vars(module))
    for study in wanted:
        try:
            with guarded(derivation, "study", study.id):
                result = _result(study, Setting(module, derivation))
                if result.panels:
                    from epiderive.figures.plot import draw  # here, as matplotlib is slow to load

                    name = figure_name(model.name, study)
                    files |= {f"{name}.{kind}": data for kind, data in draw(result.panels, model).items()}
        except NotDerived as reason:
            result = Result(study, reason=str(reason))
        results.append(result)
    return tuple(results), files


def _flow_diagram(derivation: Derivation) -> dict[str, bytes]:
    """No files if it is too large, or fails. The report then says so."""
    with suppress(NotDerived), guarded(derivation, "flow diagram"):
        from epiderive.figures.diagram.drawing import draw  # here, as matplotlib is slow to load

        drawn = draw(flowchart(derivation), derivation.model)
        return {f"{diagram_name(derivation.model)}.{kind}": data for kind, data in drawn.items()}
    return {}


def _result(study: studies.Study, setting: Setting) -> Result:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", SolveWarning)
        try:
            return _KINDS[type(study)](study, setting.changed(study.values, study.parameter_set))
        except (InputError, SolveError, NotImplementedError) as error:
            raise NotDerived(str(error)) from None

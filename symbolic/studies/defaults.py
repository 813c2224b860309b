"""The studies of a model that lists none of its own."""

from __future__ import annotations

from symbolic.model import Model
from symbolic.studies.kinds import Bifurcation, Elasticities, Study, Trajectories

_IN_A_PANEL = 5  # states, as many as there are kinds of line
_FOLLOWED = 32  # states: following the equilibria of more takes longer than all the rest of a report
_PANELS = 3  # for the infected, and as many for the others


def default_studies(model: Model) -> tuple[Study, ...]:
    most = _IN_A_PANEL * _PANELS
    groups = (model.infected[:most], model.uninfected[:most])
    panels = tuple(group[i : i + _IN_A_PANEL] for group in groups for i in range(0, len(group), _IN_A_PANEL))
    shown, count = sum(map(len, panels)), len(model.states)
    note = f"Only {shown} of the {count} states are shown." if shown < count else ""
    branches = Bifurcation("bifurcation", "The infected total at each equilibrium, as one parameter changes.")
    return (
        Trajectories(
            "trajectories",
            "The states over time, at the default values.",
            note=note,
            panels=panels,
            split=True,
        ),
        Elasticities("elasticities", "The elasticities of R0 at the default values, largest first."),
        *([branches] if count <= _FOLLOWED else []),
    )

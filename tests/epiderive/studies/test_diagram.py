import numpy as np
import pytest
from numpy.polynomial import Polynomial

import epiderive
from symbolic.errors import InputError


@pytest.fixture(scope="module")
def backward(generate):
    return epiderive.bifurcation(generate("vaccination_backward"), "beta", (3, 9))


def test_a_backward_bifurcation_has_its_fold_where_the_discriminant_vanishes(backward):
    beta, removal, waning, phi, sigma = Polynomial([0, 1]), 1.062, 0.021, 0.3, 0.1
    constant = removal * (waning + phi) - beta * (waning + sigma * phi)
    discriminant = (waning + sigma * (phi + removal - beta)) ** 2 - 4 * sigma * constant
    fold, crossing = backward.points
    assert (fold.kind, crossing.kind) == ("fold", "transcritical")
    assert fold.value == pytest.approx(discriminant.roots().max(), rel=1e-7)
    assert crossing.value == pytest.approx(constant.roots()[0], rel=1e-6)


def test_the_branches_are_equilibria_with_their_stability(backward, generate):
    module, (fold, crossing) = generate("vaccination_backward"), (x.value for x in backward.points)
    spans = {(x.endemic, x.stable): (x.values.min(), x.values.max()) for x in backward.branches}
    assert len(backward.branches) == 4
    assert spans[False, True] == pytest.approx((3, crossing), rel=1e-5)
    assert spans[False, False] == pytest.approx((crossing, 9), rel=1e-5)
    assert spans[True, False] == pytest.approx((fold, crossing), rel=1e-5)
    assert spans[True, True] == pytest.approx((fold, 9), rel=1e-5)
    for branch in backward.branches:
        for beta, state in zip(branch.values, branch.states, strict=True):
            p = np.where(np.array(module.PARAMETERS) == "beta", beta, module.DEFAULTS)
            assert np.abs(module.rhs(0, state, p)).max() < 1e-6


def test_table_and_plot(backward):
    assert backward.to_csv().startswith("branch,stability,beta,R0,S,I,V\n")
    assert "R" in backward.plot(against="R0").axes[0].get_xlabel()


def test_a_hopf_point_has_imaginary_eigenvalues(generate):
    diagram = epiderive.bifurcation(generate("sirs_hopf"), "beta", (0.51, 2))
    beta, mu, gamma, epsilon = next(x.value for x in diagram.points if x.kind == "Hopf"), 1e-5, 0.5, 0.002
    force = mu * (beta - gamma - mu) / (gamma + mu - gamma * (epsilon / (epsilon + mu)) ** 3)
    matrix = np.diag([-force - mu, 0, *[-epsilon - mu] * 3]) + np.diag([force, gamma, epsilon, epsilon], -1)
    matrix[0, [1, 4]] = -gamma - mu, epsilon
    pair = max(np.linalg.eigvals(matrix), key=np.imag)
    assert abs(pair.real) < 1e-6 * pair.imag


@pytest.mark.parametrize("name, limits", [("S", (1, 2)), ("beta", (2, 1)), ("sigma", (0, 2))])
def test_bad_ranges(generate, name, limits):
    with pytest.raises(InputError, match=name):
        epiderive.bifurcation(generate("vaccination_backward"), name, limits)

"""Sections 3.3.4 and 3.3.5: Jacobians and characteristic polynomials of system (3.1)."""

from sympy import Expr, Matrix, Symbol  # noqa: I001

from symbolic.claims import Identity, true
from symbolic.formula import Term
from symbolic.papers.sliar import model
from symbolic.papers.sliar.model import (
    I_1, I_2, Lambda, S, beta, delta, epsilon, eta, gamma, kappa, mu, omega_1, omega_2, p_1, p_2, xi,
)  # fmt: skip

SECTION = (3, 3, 4)
ABOUT = "sliar_symptoms"

lam = Symbol("lambda")
A = Term("A", kappa + mu)  # the state of this name is `model.A`
B = Term("B", eta + mu)
C = Term("C", delta + gamma + omega_1 + mu)
D = Term("D", epsilon + gamma + omega_2 + mu)
E = Term("E", gamma + mu)
p = Term("p", 1 - p_1 - p_2)
force = beta * (I_1 + I_2 + xi * model.A)


def _jacobian(force: Expr | int, S: Expr) -> Matrix:
    """The three printed Jacobians differ only in the force of infection and in S."""
    return Matrix([
        [-force - (kappa + mu), 0, -beta * S, -beta * S, -beta * xi * S, 0],
        [force, -(eta + mu), beta * S, beta * S, beta * xi * S, 0],
        [0, p_1 * eta, -(delta + gamma + omega_1 + mu), epsilon, 0, 0],
        [0, p_2 * eta, delta, -(epsilon + gamma + omega_2 + mu), 0, 0],
        [0, (1 - p_1 - p_2) * eta, 0, 0, -(gamma + mu), 0],
        [kappa, 0, gamma, gamma, gamma, -mu],
    ])  # fmt: skip


def _disease_free() -> tuple[Identity, ...]:
    where = "Section 3.3.4"
    F = Term("F", beta * Lambda / (kappa + mu))
    J = true.at_dfe(true.jacobian())
    polynomial = true.characteristic(J, lam)
    quartic = true.quotient(polynomial, (lam + A) * (lam + mu), lam)
    a = [Term(f"a_{k}", true.coefficient(quartic, lam, k)) for k in range(5)]
    in_full = (lam + mu) * (lam + A) * (
        lam**4
        + (B + C + D + E) * lam**3
        + ((B + C + D) * E - F * (p_1 + p_2) * eta + (B + D) * C + D * B - p * eta * F * xi
           - delta * epsilon) * lam**2
        + ((-F * (p_1 + p_2) * eta + (B + D) * C + D * B - delta * epsilon) * E
           - F * (C * p_2 + D * p_1 + delta * p_1 + epsilon * p_2) * eta
           + (D * B - p * eta * F * xi) * C - B * delta * epsilon - D * F * xi * p * eta) * lam
        + (-F * (C * p_2 + D * p_1 + delta * p_1 + epsilon * p_2) * eta - B * (-C * D + delta * epsilon)) * E
        + p * eta * F * xi * (-C * D + delta * epsilon)
    )  # fmt: skip
    printed = {
        4: 1,
        3: B + C + D + E,
        2: (B + C + D) * E - F * eta * (p_1 + p_2) + (B + D) * C - delta * epsilon - p * eta * xi * F + D * B,
        1: ((B + D) * C - F * eta * (p_1 + p_2) - delta * epsilon + B * D) * E
           - F * eta * (C * p_2 + D * p_1 + delta * p_1 + epsilon * p_2)
           + (B * D - F * eta * p * xi) * C - B * delta * epsilon - F * D * xi * eta * p,
        0: (-F * eta * (C * p_2 + D * p_1 + delta * p_1 + epsilon * p_2) - B * (delta * epsilon - D * C)) * E
           + F * p * eta * xi * (delta * epsilon - D * C),
    }  # fmt: skip
    return (
        Identity("m2-J", true.jacobian(), _jacobian(force, S), where=where, what="Jacobian"),
        Identity("m2-J-E0", J, _jacobian(0, Lambda / (kappa + mu)),
                 where=where, what="Jacobian at the disease-free equilibrium"),
        Identity("m2-charpoly-E0", polynomial, in_full,
                 where=where, what="Characteristic polynomial at the disease-free equilibrium"),
        *(Identity(f"a{k}", a[k].definition, value,
                   where=where, what=f"Coefficient a{k} of the quartic factor")
          for k, value in printed.items()),
        Identity("m2-charpoly-E0-factored", polynomial,
                 (lam + A) * (lam + mu) * sum(a[k] * lam**k for k in range(5)),
                 where=where, what="Factors of the disease-free characteristic polynomial"),
    )  # fmt: skip


def _endemic() -> tuple[Identity, ...]:
    """A state stands for its endemic value here."""
    where = "Section 3.3.5"
    F, G = Term("F", force), Term("G", beta * S)
    J = true.at_endemic(true.jacobian())
    polynomial = true.characteristic(J, lam)
    quintic = true.quotient(polynomial, lam + mu, lam)
    b = [Term(f"b_{k}", true.coefficient(quintic, lam, k)) for k in range(5)]
    printed = {
        4: A + B + C + D + E + F,
        3: E * (D + C + B + F + A) + (B + C + D) * A + (B + D + F) * C + (B + F) * D + B * F
           - G * (p_1 + p_2) * eta - G * xi * p * eta - delta * epsilon,
        2: ((B + C + D) * A + (B + D + F) * C + (B + F) * D + B * F - G * (p_1 + p_2) * eta
            - delta * epsilon) * E
           + ((B + D) * C + B * D - G * (p_1 + p_2) * eta - G * xi * p * eta - delta * epsilon) * A
           + ((B + F) * D - G * eta * p_2 - G * xi * p * eta + B * F) * C
           + (-G * eta * p_1 + B * F - G * xi * p * eta) * D
           - B * delta * epsilon - G * (delta * p_1 + epsilon * p_2) * eta - F * delta * epsilon,
        1: (((B + D) * C + B * D - G * (p_1 + p_2) * eta - delta * epsilon) * A
            + ((B + F) * D - G * eta * p_2 + B * F) * C + (B * F - G * eta * p_1) * D
            - B * delta * epsilon - G * (delta * p_1 + epsilon * p_2) * eta - F * delta * epsilon) * E
           + ((-G * eta * p_2 + B * D - G * xi * p * eta) * C - (G * eta * p_1 + G * xi * p * eta) * D
              - B * delta * epsilon - G * (delta * p_1 + epsilon * p_2) * eta) * A
           + (-C * D + delta * epsilon) * (G * xi * p * eta - B * F),
        0: (((-G * eta * p_2 + B * D) * C - D * G * eta * p_1 - B * delta * epsilon
             - G * (delta * p_1 + epsilon * p_2) * eta) * A - F * B * (-C * D + delta * epsilon)) * E
           + A * G * xi * p * eta * (-C * D + delta * epsilon),
    }  # fmt: skip
    return (
        Identity("m2-J-E1", J, _jacobian(force, S), where=where, what="Jacobian at the endemic equilibrium"),
        Identity("m2-charpoly-E1", polynomial, (lam + mu) * (lam**5 + sum(b[k] * lam**k for k in range(5))),
                 where=where, what="Factors of the endemic characteristic polynomial"),
        *(Identity(f"b{k}", b[k].definition, value,
                   where=where, what=f"Coefficient b{k} of the quintic factor")
          for k, value in printed.items()),
    )  # fmt: skip


CLAIMS = (*_disease_free(), *_endemic())

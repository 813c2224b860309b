"""Families of models, for property tests and benchmarks."""

from random import Random

from sympy import Add, Rational, Symbol, symbols

from symbolic import Model, Parameter


def random_model(seed):
    """A compartmental model with random stages, incidence, demography, vaccination and waning."""
    random, values = Random(seed), {}

    def rate(name, low=0.05, high=1.0, **options):
        values[Symbol(name)] = Parameter(f"{random.uniform(low, high):.3f}", **options)
        return Symbol(name)

    def flow(source, target, amount):
        equations[source] -= amount
        if target is not None:
            equations[target] += amount

    S, R, V, N = symbols("S R V N")
    infected = list(symbols(f"I1:{random.randint(2, 4)}"))
    states = [S, *infected, R] + [V] * (random.random() < 0.35)
    equations = dict.fromkeys(states, Rational(0))
    spreaders = random.sample(infected, random.randint(1, len(infected)))
    force = Add(*(rate(f"beta_{x}", 0.2, 3) * x for x in spreaders))
    force /= random.choice([1, 1, N, N, 1 + rate("a") * spreaders[0]])
    mu, births = rate("mu", 0.01, 0.1), random.choice(["constant"] * 4 + ["balanced"])
    equations[S] += rate("Lambda", 0.02, 0.2) if births == "constant" else mu * N
    if len(infected) > 1 and random.random() < 0.4:
        p = rate("p", 0.1, 0.9, domain=(0, 1))
        flow(S, infected[0], (1 - p) * force * S)
        flow(S, infected[1], p * force * S)
    else:
        flow(S, infected[0], force * S)
    for x, following in zip(infected, [*infected[1:], random.choice([R, R, S])], strict=True):
        flow(x, following, rate(f"g_{x}") * x)
    if len(infected) > 1 and random.random() < 0.3:
        flow(infected[-1], infected[0], rate("back") * infected[-1])
    if births == "constant" and random.random() < 0.5:
        flow(infected[-1], None, rate("delta") * infected[-1])
    if random.random() < 0.5:
        flow(R, S, rate("omega") * R)
    if random.random() < 0.2:
        flow(R, infected[0], rate("eta", 0.1, 0.9, domain=(0, 1)) * force * R)
    if V in states:
        flow(S, V, rate("nu") * S)
        flow(V, S, rate("w") * V)
        flow(V, infected[0], rate("sigma", 0.1, 0.9, domain=(0, 1)) * force * V)
    for x in states:
        flow(x, None, mu * x)
    initial = {S: Rational(99, 100), infected[0]: Rational(1, 100)}
    return Model(
        f"random_{seed}",
        equations,
        infected,
        definitions={N: Add(*states)},
        parameters=values,
        initial=initial,
    )


def staged(size):
    """Susceptible, recovered and `size - 2` infectious stages, each with its own rates."""
    S, R, N, Lambda, mu = symbols("S R N Lambda mu")
    stages, betas, gammas = (symbols(f"{name}1:{size - 1}") for name in ("I", "beta", "gamma"))
    force = Add(*(beta * x for beta, x in zip(betas, stages, strict=True))) / N
    inflows = [force * S, *(gamma * x for gamma, x in zip(gammas, stages, strict=True))]
    equations = {S: Lambda - force * S - mu * S}
    equations |= {
        x: inflow - (gamma + mu) * x for x, gamma, inflow in zip(stages, gammas, inflows, strict=False)
    }
    equations[R] = inflows[-1] - mu * R
    values = {Lambda: 10, mu: "1/100"} | {beta: Rational(20 + i % 7, 100) for i, beta in enumerate(betas)}
    values |= {gamma: Rational(size + i % 5, 10) for i, gamma in enumerate(gammas)}
    arguments = {
        "definitions": {N: Add(*equations)},
        "parameters": values,
        "initial": {S: 990, stages[0]: 10},
    }
    return Model(f"staged_{size}", equations, stages, **arguments)


def age_groups(size):
    """SEIR in `size` groups, with a full contact matrix."""
    random, equations, definitions, initial = Random(size), {}, {}, {}
    sigma, gamma, mu = symbols("sigma gamma mu")
    values = {sigma: "1/5", gamma: "1/7", mu: "1/1000"}
    S, E, I, R, N, lam = (symbols(f"{name}1:{size + 1}") for name in ("S", "E", "I", "R", "N", "lam"))
    for i in range(size):
        contacts = symbols(f"c{i + 1}_1:{size + 1}")
        values |= {N[i]: random.randint(5, 20) * 1000} | {
            c: f"{random.uniform(0.1, 0.6) / size:.4f}" for c in contacts
        }
        definitions[lam[i]] = Add(*(c * x / n for c, x, n in zip(contacts, I, N, strict=True)))
        equations[S[i]] = mu * N[i] - lam[i] * S[i] - mu * S[i]
        equations[E[i]] = lam[i] * S[i] - (sigma + mu) * E[i]
        equations[I[i]] = sigma * E[i] - (gamma + mu) * I[i]
        equations[R[i]] = gamma * I[i] - mu * R[i]
        initial |= {S[i]: N[i] - 1, I[i]: 1}
    arguments = {"definitions": definitions, "parameters": values, "initial": initial}
    return Model(f"age_groups_{size}", equations, [*E, *I], **arguments)

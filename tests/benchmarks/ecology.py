"""The bioenergetic model against SciPy, and noisy ensembles against NumPy."""

from functools import partial

import numpy as np

import sim
from tests.benchmarks.timing import report, side_by_side
from tests.ecology_oracles import chain_change, numpy_ensemble, scipy_bioenergetic


def bioenergetic(_shared):
    model = sim.bioenergetic(sim.niche_web(50, 0.15, seed=1))
    theirs = partial(scipy_bioenergetic, model.web.eats, model.mass, 1.0, 1000)
    truth = theirs(rtol=2.3e-14, atol=1e-20)

    def ours():
        return sim.simulate(model, every=1000, workers=1).final.abundance.to_numpy()

    def error(work):
        return np.abs(work()[truth > 0] / truth[truth > 0] - 1).max()

    report("ode: largest relative error in a final biomass", goal := error(ours))
    contenders = {"ode": ours}
    for method in ("RK45", "DOP853", "LSODA"):
        # The loosest tolerance at which this method is as accurate.
        for rtol in 10.0 ** -np.arange(4, 13.5, 0.5):
            contenders[method] = partial(theirs, method=method, rtol=rtol, atol=rtol * 1e-6)
            if error(contenders[method]) <= goal:
                break
        report(f"{method} at rtol {rtol:.1g}: its error", error(contenders[method]))
    seconds = side_by_side(contenders, rounds=9)
    for name, value in seconds.items():
        report(f"{name}, ms", 1000 * value)
    fastest = min(value for name, value in seconds.items() if name != "ode")
    report("SciPy's fastest method at equal accuracy / ode", fastest / seconds["ode"], 5)


def sde(_shared):
    """Both take the same steps by the same method; NumPy looks for extinctions only at their ends."""
    chain, niche = sim.read_model("example:food-chain"), sim.read_model("example:niche")
    web = sim.bioenergetic(sim.niche_web(50, 0.15, seed=1))
    cases = {
        "food chain": (chain, chain_change, 0.01),
        "12 species": (niche, lambda x: x * (niche.growth[:, None] + niche.interactions @ x), 1e-4),
        "50 species, bioenergetic": (web, _vectorised(web), 1e-4),
    }
    for name, (model, change, intensity) in cases.items():
        run = {"intensity": intensity, "step": 0.02, "seed": 1}
        run |= {"until": 100, "replicates": 200} if model is web else {"until": 500, "replicates": 1000}
        ours = partial(sim.simulate, model, engine="sde", every=run["until"], workers=2)
        ours(until=1)
        contenders = {
            "NumPy": partial(numpy_ensemble, change, model.start, threshold=model.threshold, **run),
            "sde": partial(ours, **run),
        }
        seconds = side_by_side(contenders, rounds=3)
        for who, value in seconds.items():
            report(f"{name}: {who}, s", value)
        report(f"{name}: NumPy / sde on two cores", seconds["NumPy"] / seconds["sde"], 3)


def _vectorised(model):
    eats, mass = model.web.eats, model.mass
    x, r = 0.223 * mass[:, None] ** -0.25, 1.0 * ~eats.any(axis=0)[:, None]
    attack = 27.24 * x * np.exp(0.01 * np.minimum(mass[:, None] / mass, 100)) * eats.T
    attack /= np.maximum(eats.sum(axis=0), 1)[:, None]
    handling = 1 / (8 * x)

    def change(b):
        food = b * b
        met = attack @ food
        hunting = b / (1 + handling * met)
        return b * (r * (1 - b) - x) + 0.85 * hunting * met - food * (attack.T @ hunting)

    return change

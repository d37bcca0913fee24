"""Plain implementations of the nonlinear models and of noise, written from their equations alone."""

import numpy as np
from scipy.integrate import solve_ivp


def bioenergetic_change(eats, mass, biomass, q, links=(), switching=False):
    """dB/dt, term by term. `eats` is [prey, predator]; a link is (source, target, parameter, strength)."""
    size = len(mass)
    push = {name: np.zeros(size) for name in ("k", "r", "x", "a", "h", "e", "w", "generic")}
    for j, i, name, strength in links:
        push[name][i] += strength * (biomass[j] if name == "generic" else biomass[j] / (0.5 + biomass[j]))
    x, change = 0.223 * mass**-0.25, np.zeros(size)
    for i in range(size):
        prey = np.flatnonzero(eats[:, i])
        r, k = max((len(prey) == 0) + push["r"][i], 0), max(1 + push["k"][i], 1e-9)
        change[i] += r * biomass[i] * (1 - biomass[i] / k) - max(x[i] + push["x"][i], 0) * biomass[i]
        change[i] += push["generic"][i] * (biomass[i] > 0)
        if biomass[prey].any():
            w = biomass[prey] / biomass[prey].sum() if switching else 1 / len(prey)
            a = 27.24 * x[i] * np.exp(0.01 * np.minimum(mass[i] / mass[prey], 100)) + push["a"][i]
            met = np.maximum(a, 0) * np.clip(w + push["w"][prey], 0, 1) * biomass[prey] ** (1 + q)
            eaten = biomass[i] * met / (1 + max(1 / (8 * x[i]) + push["h"][i], 0) * met.sum())
            change[prey] -= eaten
            change[i] += np.clip(0.85 + push["e"][i], 0, 1) * eaten.sum()
    return change


def scipy_bioenergetic(eats, mass, q, until, threshold=1e-6, **solver):
    """Without links and vectorised, from B = 0.5. Returns the final biomasses."""
    solver = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-15} | solver
    x, diet = 0.223 * mass**-0.25, eats.T / np.maximum(eats.sum(axis=0), 1)[:, None]
    attack = 27.24 * x[:, None] * np.exp(0.01 * np.minimum(mass[:, None] / mass, 100)) * diet
    biomass, time = np.full(len(mass), 0.5), 0.0

    def change(_time, b, a, r, x):
        food = np.abs(b) ** (1 + q)
        met = a @ food
        hunting = b / (1 + met / (8 * x))
        return b * (r * (1 - b) - x) + 0.85 * hunting * met - food * (hunting @ a)

    def rarest(_time, b, *_):
        return b.min() - threshold

    rarest.terminal = True
    while time < until:
        live = np.flatnonzero(biomass)
        rates = attack[np.ix_(live, live)], 1.0 * ~eats.any(axis=0)[live], x[live]
        found = solve_ivp(change, (time, until), biomass[live], events=rarest, args=rates, **solver)
        time, biomass[live] = found.t[-1], found.y[:, -1]
        if found.status == 1:
            biomass[live[biomass[live].argmin()]] = 0.0
    return biomass


def chain_change(state, a=1.0):
    x, y, z = state
    grazing, predation = x * y / (x + 10), y * z / (y + 10)
    return np.array(
        [x * (a - 0.06 * x) - grazing, 2 * grazing - y - 0.405 * predation, z * z * (0.038 - 1 / (y + 20))]
    )


def numpy_ensemble(change, start, intensity, step, until, replicates, seed, threshold=1e-3):
    """Heun's method with additive noise on all replicates at once. Returns [species, replicate]."""
    rng, x = np.random.default_rng(seed), np.tile(np.array(start)[:, None], replicates)
    for _ in range(round(until / step)):
        kick = intensity * np.sqrt(step) * rng.standard_normal(x.shape) * (x > 0)
        first = change(x)
        x += step / 2 * (first + change(x + step * first + kick)) + kick
        x[x <= threshold] = 0.0
    return x

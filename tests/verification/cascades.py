"""Statistical checks of the cascades study. The tests run them small, and `start.py verify` large."""

import numpy as np
import pandas as pd
from scipy import stats

import sim
from sim.studies.cascades import statistics
from sim.studies.cascades.replay import times_of
from tests.oracles import direct_method

# Each kind of control, and what the direct method does for it: factor, mortality, factor on growth.
CONTROLS = {
    "remove": ("Fox", None, 0.0, (0.0, 0.0, 1.0)),
    "scale": ("Fox", 2.5, 1.5, (2.5, 0.0, 1.0)),
    "mortality": ("Hare", 0.15, 0.7, (1.0, 0.15, 1.0)),
    "suppress": ("Grass", 0.4, 2.0, (1.0, 0.0, 0.6)),
}
SMALL = {"area": 20, "until": 40}


def meadow():
    """A web that is quick to run. The Newt and its Weed are apart from the rest, and the Moss from all."""
    a = np.diag([-0.5, -0.1, -0.1, -0.5, -0.5, -0.3])
    for prey, predator, loss, gain in (
        (0, 1, 0.5, 0.3),
        (1, 2, 0.6, 0.3),
        (0, 2, 0.1, 0.05),
        (3, 4, 0.5, 0.4),
    ):
        a[prey, predator], a[predator, prey] = -loss, gain
    names = ["Grass", "Hare", "Fox", "Weed", "Newt", "Moss"]
    return sim.lotka_volterra(names, [1, -0.15, -0.15, 0.6, -0.3, 0.3], a, [1.55, 0.4, 0.45, 1, 0.2, 1])


def against_reference(study, shared):
    """The reference MTEs beside the study's, with the gap in standard errors and in percent."""
    reference = pd.read_csv(shared / "reference" / "niche12_mte.csv")
    times = [times_of(study, row.control, row.species) for row in reference.itertuples()]
    ours = np.mean(times, axis=1)
    error = np.hypot(reference.standard_error, reference.sd / len(times[0]) ** 0.5)
    gaps = {"errors": (ours - reference.mte) / error, "percent": 100 * (ours / reference.mte - 1)}
    return reference[["control", "species", "mte"]].assign(ours=ours, **gaps)


def coverage(study, control, species, size, horizon):
    """The share of small studies, cut from a large one, whose interval holds the large one's change."""
    before, after = (times_of(study, run, species) for run in ("none", control))
    small = statistics.paired_change(before.reshape(-1, size).T, after.reshape(-1, size).T, horizon)
    true = 100 * (after.mean() / before.mean() - 1)
    return ((small.low <= true) & (true <= small.high)).mean()


def against_uncoupled(action, realisations, engine="exact"):
    """For each consumer, the p-value that its controlled times come from the direct method's distribution."""
    model, (target, amount, delay, effect) = meadow(), CONTROLS[action]
    asked = {"control": target, "action": action, "amount": amount, "delay": delay, "engine": engine}
    study = sim.cascades(model, realisations=realisations, seed=1, **asked, **SMALL)
    rates = model.growth, model.interactions, np.zeros(6), model.start
    control = model.web.index(target), delay, *effect
    _, lost = direct_method(*rates, SMALL["area"], float(SMALL["until"]), 2 * realisations, 2, control)

    def chance(run, name):
        return stats.ks_2samp(times_of(study, run, name), lost[:, model.web.index(name)]).pvalue

    return {run: [chance(run, name) for name in ("Hare", "Fox", "Newt")] for run in (target, "none")}

"""The leap engine, pairing, and a whole cascades study."""

import time
from functools import partial

import numpy as np

import sim
from sim.studies.cascades.replay import times_of
from tests.benchmarks.engines import in_rebop
from tests.benchmarks.timing import present, report, side_by_side
from tests.verification.cascades import against_reference


def leap(shared):
    model = sim.read_model("example:niche")
    run = partial(sim.simulate, model, until=200, every=200, replicates=40, workers=1, seed=1)
    contenders = {
        "exact": partial(run, engine="exact", area=1000),
        "leap": partial(run, engine="leap", area=1000),
        "large": partial(run, engine="leap", area=1e6),
    }
    seconds = side_by_side(contenders, rounds=9)
    report("leap at area 1000, ms a run", 1000 * seconds["leap"] / 40)
    report("exact / leap at area 1000", seconds["exact"] / seconds["leap"], 10)
    report("leap at area 1,000,000 / at area 1000", seconds["large"] / seconds["leap"], 1, at_most=True)
    if present(shared / "reference"):
        study = sim.cascades(model, engine="leap", control="s11", until=300, realisations=15_000, seed=1)
        worst = against_reference(study, shared).percent.abs().max()
        report("leap's MTEs at area 100: largest gap from the reference, %", worst, 5, at_most=True)


def pairing(_shared):
    study = partial(
        sim.cascades, sim.read_model("example:niche"), control="s11", until=300, realisations=2000
    )
    for engine in ("exact", "leap"):
        ours, other = study(engine=engine, seed=1), study(engine=engine, seed=2)
        for species, target in (("s26", 10), ("s5", None)):
            before = times_of(ours, "none", species)
            paired, apart = (np.var(times_of(one, "s11", species) - before) for one in (ours, other))
            report(
                f"{engine}, {species} under control s11: variance, independent / paired",
                apart / paired,
                target,
            )


def whole_study(_shared):
    model, seconds = sim.read_model("example:niche"), {}
    for engine in ("leap", "exact"):
        study = partial(sim.cascades, model, engine=engine, area=1000, until=200, workers=2, seed=1)
        study(realisations=20)
        began = time.perf_counter()
        runs = len(dict(study(realisations=1000))["realisations"])
        seconds[engine] = time.perf_counter() - began
    process, start = in_rebop(model, 1000)
    one = side_by_side({"": lambda: process.run(start, tmax=200, nb_steps=1, sparse=True)}, rounds=9)[""]
    report("the study with leap on two cores, s", seconds["leap"], 20, at_most=True)
    report("the study with exact on two cores, s", seconds["exact"])
    report(f"rebop for as many runs ({runs:,}) if split over two cores, s", theirs := runs * one / 2)
    report("exact / rebop", seconds["exact"] / theirs, 0.1, at_most=True)

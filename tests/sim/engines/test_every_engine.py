"""What holds under every engine."""

import math

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import sim
from sim.engines.base import COUNTING, NOISY, EngineSettings
from sim.engines.simulation import Simulation
from sim.settings import specs

pytestmark = pytest.mark.parametrize("engine", specs(EngineSettings)["engine"].choices)

ACTIONS = [sim.Scale("s1", 0.5, at=7.3), sim.Mortality("s9", 0.4, at=20), sim.Remove("s34", at=41.5)]
AREA = 100_000
FINE = {"steps": {"step": 1e-3}, "sde": {"step": 0.01, "noise": "multiplicative", "intensity": 1e-3}}


def densities(model, engine, **settings):
    """Each species' density by time; counts are on an area so large that they follow the densities."""
    settings |= {"area": AREA} if engine in COUNTING else FINE.get(engine, {})
    run = sim.simulate(model, engine=engine, seed=1, **settings)
    table = run.trajectory.pivot(index="time", columns="species", values="abundance")
    return table / (AREA if engine in COUNTING else 1), run


def close_to(expected, engine):
    return pytest.approx(expected, rel=0.03 if engine in NOISY else 2e-3 if engine == "steps" else 1e-7)


def alone(growth):
    return sim.lotka_volterra("A", [growth], [[0]], [1])


def test_consumer_without_prey_starves_at_its_own_death_rate(engine):
    pair = sim.lotka_volterra(["Grass", "Rabbit"], [1, -0.2], [[-0.5, -0.5], [0.2, 0]], [1, 1])
    table, run = densities(pair, engine, until=200, every=1, actions=[sim.Remove("Grass")])
    assert table.Rabbit[5] == close_to(math.exp(-1), engine)
    assert run.extinctions[["species", "cause", "reason"]].values.tolist()[1:] == [
        ["Rabbit", "secondary", "no prey left"]
    ]
    assert (table.Rabbit[table.index >= run.extinctions.time[1]] == 0).all()


@pytest.mark.parametrize("seed", range(4))
def test_over_a_long_run_nothing_is_negative_denormal_or_back_from_extinction(engine, seed):
    model = sim.generate("niche", species=25, efficiency=0.6, seed=seed)
    run = sim.simulate(model, engine=engine, area=100, until=5000, seed=seed)
    table = run.trajectory.abundance.to_numpy().reshape(-1, 25)
    assert ((table == 0) | (table > 1e-3)).all()
    assert not ((table[:-1] == 0) & (table[1:] > 0)).any()
    assert run.extinctions.species.is_unique
    assert len(run.extinctions) == ((table[0] > 0) & (table[-1] == 0)).sum() > 0


def test_a_species_that_starts_at_zero_is_absent_and_no_extinction(engine, chain):
    table, run = densities(chain.with_parameters({"Fox.density": 0}), engine, until=10)
    assert (table.Fox == 0).all()
    assert run.extinctions.empty
    assert run.final.status.tolist() == ["alive", "alive", "absent"]
    assert "Fox" in run.warnings[0]


def test_output_spacing_changes_nothing(engine, niche):
    fine, coarse = (
        sim.simulate(niche, engine=engine, until=100, every=e, seed=2, actions=ACTIONS) for e in (0.1, 10)
    )
    assert len(fine.extinctions) > 1
    assert_frame_equal(fine.extinctions, coarse.extinctions, check_exact=True)
    assert_frame_equal(fine.final, coarse.final, check_exact=True)
    shared_times = fine.trajectory[fine.trajectory.time % 10 == 0].reset_index(drop=True)
    assert_frame_equal(shared_times, coarse.trajectory, check_exact=True)


def test_pauses_and_branches_change_nothing(engine, niche):
    whole, paused = (Simulation(niche, EngineSettings(engine, seed=2), ACTIONS) for _ in range(2))
    whole.run_to(100)
    for time in [*np.sort(np.random.default_rng(1).uniform(0, 100, 200)), 100]:
        paused.copy().act([sim.Remove("s1")])
        paused.run_to(time)
    assert [loss[:3] for loss in paused.losses] == [loss[:3] for loss in whole.losses]
    assert np.array_equal(paused.abundance, whole.abundance)


def test_a_shorter_run_is_the_start_of_a_longer_one(engine, niche):
    short, long = (
        sim.simulate(niche, engine=engine, until=t, every=1, seed=2, actions=ACTIONS) for t in (50, 90)
    )
    assert_frame_equal(short.trajectory, long.trajectory[long.trajectory.time <= 50], check_exact=True)


def test_the_number_of_workers_changes_nothing(engine, niche):
    one, three = (
        sim.simulate(niche, engine=engine, until=50, replicates=7, seed=2, workers=n, actions=ACTIONS)
        for n in (1, 3)
    )
    for name in one:
        assert_frame_equal(one[name], three[name], check_exact=True)
    assert one.final.groupby("replicate").abundance.sum().nunique() == (7 if engine in NOISY else 1)


def test_mortality_acts_from_exactly_its_time_and_adds_up(engine):
    actions = [sim.Mortality("A", 0.5, at=5), sim.Mortality("A", 0.25, at=6)]
    table, _ = densities(alone(0), engine, until=7, every=0.01, actions=actions)
    assert table.A[:5].to_numpy() == pytest.approx(1, abs=0.01 if engine == "sde" else 0)
    assert table.A[5.01] < 0.997 * table.A[5]
    assert table.A[7] == close_to(math.exp(-0.5 - 0.75), engine)


@pytest.mark.parametrize(
    ("growth", "action", "final"),
    [
        (0.5, sim.Scale("A", 0.25, at=1), 0.25 * math.exp(1)),
        (0.5, sim.Suppress("A", 0.8, at=1), math.exp(0.5 + 0.1)),
        (-0.5, sim.Support("A", 0.8, at=1), math.exp(-0.5 - 0.1)),
        (0.5, sim.SetParameter("A.growth", -1, at=1), math.exp(0.5 - 1)),
        (0.5, sim.Reintroduce("A", 3, at=1), 3 * math.exp(0.5)),
        (0.5, sim.Reintroduce("A", at=1), math.exp(0.5)),
        (0.5, sim.Scale("A", 2, at=2), 2 * math.exp(1)),  # at the horizon
        (0.5, sim.Remove("A", at=3), math.exp(1)),  # past it
    ],
    ids=str,
)
def test_each_action_has_its_analytic_effect(engine, growth, action, final):
    table, run = densities(alone(growth), engine, until=2, actions=[action])
    assert table.A[2] == close_to(final, engine)
    assert any("The run ends" in warning for warning in run.warnings) == (action.at > 2)


def test_a_reintroduced_species_can_be_lost_again(engine):
    _, run = densities(alone(-1), engine, until=100, actions=[sim.Reintroduce("A", at=50)])
    assert (run.extinctions.time > 50).tolist() == [False, True]


def test_an_action_that_changes_nothing_leaves_the_run_as_it_was(engine, niche):
    idle = [*ACTIONS, sim.Remove("s34", at=60), sim.Scale("s1", 1, at=61), sim.Mortality("s1", 0, at=62)]
    plain, busy = (sim.simulate(niche, engine=engine, until=100, seed=2, actions=a) for a in (ACTIONS, idle))
    assert_frame_equal(plain.extinctions, busy.extinctions, check_exact=True)
    assert_frame_equal(plain.final, busy.final, check_exact=True)


def test_a_cull_to_below_the_threshold_is_a_removal(engine):
    _, run = densities(alone(1), engine, until=2, actions=[sim.Scale("A", 1e-9, at=1)])
    assert run.extinctions[["time", "cause"]].values.tolist() == [[1, "removed"]]


def test_unbounded_growth_stops_the_run_and_keeps_the_results(engine):
    model = sim.lotka_volterra(["Weed", "Moss"], [1, 0.1], [[0, 0], [0, -0.1]], [1, 1])
    run = sim.simulate(model, engine=engine, until=1000, seed=1, **FINE.get(engine, {}))
    assert "Weed grows without bound" in run.warnings[-1]
    assert run.trajectory.time.max() == pytest.approx(
        math.log({"exact": 1e5, "leap": 1e12}.get(engine, 1e15)), rel=0.02
    )
    assert np.isfinite(run.trajectory.abundance).all()
    assert run.trajectory.time.nunique() > 10


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (sim.Remove("Rabit", at=900), 'no species "Rabit"; did you mean "Rabbit"'),
        (sim.Suppress("Fox", 0.5), "Fox has no growth of its own"),
        (sim.Support("Grass", 0.5), "Grass has no death rate"),
        (sim.Reintroduce("Fox", 1e-9), "extinct at once"),
        (sim.Scale("Fox", 1e20), "above the limit"),
        (sim.SetParameter("Fox.density", 3, at=1), "only before the run starts"),
    ],
    ids=str,
)
def test_an_impossible_action_is_refused(engine, chain, action, message):
    with pytest.raises(sim.InputError, match=message):
        sim.simulate(chain, engine=engine, actions=[action])


def test_a_refused_action_takes_its_companions_with_it(engine, chain):
    run = Simulation(chain, EngineSettings(engine))
    with pytest.raises(sim.InputError):
        run.act([sim.Remove("Grass"), sim.Suppress("Fox", 0.5)])
    assert run.abundance.all() and not run.actions and not run.losses

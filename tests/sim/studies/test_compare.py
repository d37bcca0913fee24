import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import sim
from sim.studies.compare import EXPERIMENT, MEANINGS, TABLES

SHORE = sim.read_model("example:rocky-shore")


def test_one_pair_of_runs_gives_the_reference_equilibria():
    found = sim.compare(SHORE, "5", at=3000, until=5000).species.set_index(["species", "links"])
    assert found.before["1"].to_dict() == pytest.approx({"without": 0.63779, "with": 0.69985}, abs=1e-5)
    assert found.after["7"].tolist() == pytest.approx([0.51056] * 2, abs=1e-5)


def test_the_experiment_has_no_secondary_extinction_and_loses_species_only_near_type_two():
    found = sim.compare(SHORE, **EXPERIMENT, seed=1)
    runs = found.replicates
    assert len(runs) == 200 and not runs.secondary.any()
    assert runs.q[::2].tolist() == runs.q[1::2].tolist() and runs.q.nunique() == 100
    assert runs.q[runs.dies_anyway > 0].max() < 0.1
    bands = found.bands.set_index(["links", "species", "time"]).sort_index()
    assert bands.loc["with", "1", 0].values.tolist() == bands.loc["without", "1", 0].values.tolist()
    assert bands.loc["with", "1", 0].values.tolist() == pytest.approx([0.5, 0.025, 0.975], abs=0.08)
    assert (found.bands.query("links == 'with' and species == '5' and time == 3000").high > 0).tolist() == [
        True,
        False,
    ]
    assert {column for name in TABLES for column in found[name]} == set(MEANINGS)


def test_a_species_that_leans_on_a_link_is_a_secondary_loss_only_with_it():
    bare = sim.bioenergetic(sim.Web(["Nurse", "Seedling"], np.zeros((2, 2))))
    model = sim.add_non_trophic(bare, [sim.NonTrophic("Nurse", "Seedling", "x", -1)])
    found = sim.compare(model.with_parameters({"Seedling.metabolism": 1.2}), "Nurse")
    assert found.replicates[["links", "secondary", "dies_anyway"]].values.tolist() == [
        ["without", 0, 1],
        ["with", 1, 0],
    ]


def test_workers_change_nothing():
    one, three = (sim.compare(SHORE, "5", at=0, until=30, replicates=5, seed=1, workers=n) for n in (1, 3))
    assert_frame_equal(one.bands, three.bands, check_exact=True)


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        (sim.read_model("example:food-chain"), {"remove": "x"}, "belong to the bioenergetic model"),
        (sim.bioenergetic(SHORE.web), {"remove": "5"}, "no non-trophic links"),
        (SHORE, {"remove": ()}, "at least one species"),
        (SHORE, {"remove": "5", "at": 2000}, "before the end"),
        (
            sim.add_non_trophic(SHORE, [sim.NonTrophic("7", "7", "generic", 1)]),
            {"remove": "5"},
            "7 grows without bound",
        ),
    ],
)
def test_what_cannot_be_compared_is_refused(model, settings, message):
    with pytest.raises(sim.InputError, match=message):
        sim.compare(model, **settings)

import networkx as nx
import numpy as np
import pytest

import sim


def test_levels_are_one_more_than_the_diet_weighted_mean():
    web = sim.Web("ABCD", [[0, 1, 1, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0]])
    assert web.trophic_level.tolist() == [1, 2, 2.5, 3.5]


@pytest.mark.parametrize("seed", range(5))
def test_levels_agree_with_networkx(seed):
    web = sim.niche_web(30, 0.15, seed=seed)
    weights = web.matrix * np.random.default_rng(seed).random(web.matrix.shape)
    theirs = nx.trophic_levels(nx.from_numpy_array(weights, create_using=nx.DiGraph))
    assert sim.Web(web.species, weights).trophic_level == pytest.approx([theirs[i] for i in range(30)])


def test_producer_whose_only_link_is_to_itself_is_basal():
    web = sim.Web("AB", [[1, 1], [0, 0]])
    assert web.basal.tolist() == [True, False]
    assert web.trophic_level.tolist() == [1, 2]


def test_two_species_that_eat_only_each_other_are_named_in_a_warning():
    web = sim.Web(["Pike", "Perch", "Alga"], [[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    assert web.trophic_level.tolist() == [1, 1, 1]
    assert web.basal.tolist() == [False, False, True]
    assert "Pike and Perch" in web.warnings[0]


@pytest.mark.parametrize(
    ("species", "matrix", "cause"),
    [
        ("AA", [[0, 1], [0, 0]], "A is used twice"),
        ("AB", [[0, -1], [0, 0]], "from A to B has a negative weight"),
        ("AB", [[0, 1]], "shape"),
        ("AB", [[0, "x"], [0, 0]], "only numbers"),
        ("AB", [[0, np.nan], [0, 0]], "missing or infinite"),
    ],
)
def test_a_matrix_that_is_no_web_is_refused(species, matrix, cause):
    with pytest.raises(sim.InputError, match=cause):
        sim.Web(species, matrix)

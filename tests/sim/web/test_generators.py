import numpy as np
import pytest

import sim


def test_niche_model_always_gives_a_web_with_mean_connectance_0_185():
    webs = [sim.niche_web(50, 0.2, seed=seed) for seed in range(1000)]
    assert np.mean([web.link_count / 50**2 for web in webs]) == pytest.approx(0.185, abs=0.003)
    for web in webs:
        assert web.basal[0]
        assert not (web.matrix * web.matrix.T).any()  # neither self-links nor mutual predation


def test_distinct_niche_species_all_have_links_of_their_own():
    def roles(web):
        return [tuple(row) for row in np.hstack([web.eats, web.eats.T])]

    assert any(len(set(roles(sim.niche_web(30, 0.06, seed=seed)))) < 30 for seed in range(10))
    for seed in range(10):
        found = roles(sim.niche_web(30, 0.06, distinct=True, seed=seed))
        assert len(set(found)) == 30
        assert all(any(role) for role in found)


def test_cascade_model_has_the_expected_links_and_basal_species():
    webs, p = [sim.cascade_web(50, seed=seed) for seed in range(2000)], 3.72 / 50
    assert np.mean([web.link_count for web in webs]) == pytest.approx(3.72 * 49 / 2, abs=0.7)
    assert np.mean([web.basal.sum() for web in webs]) == pytest.approx((1 - (1 - p) ** 50) / p, abs=0.2)
    assert not any(np.tril(web.matrix).any() for web in webs)


def test_cascade_model_meets_a_given_connectance():
    links = [sim.cascade_web(20, 0.3, seed=seed).link_count for seed in range(500)]
    assert np.mean(links) / 20**2 == pytest.approx(0.3, abs=0.003)


def test_a_seed_fixes_the_web():
    assert np.array_equal(sim.niche_web(seed=4).matrix, sim.niche_web(seed=4).matrix)
    assert not np.array_equal(sim.niche_web(seed=4).matrix, sim.niche_web(seed=5).matrix)

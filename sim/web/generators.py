"""Niche and cascade webs."""

import dataclasses

import numpy as np

from sim.arrays import Flags, Floats
from sim.errors import InputError
from sim.seeds import Purpose, seed_or_fresh, stream
from sim.settings import Spec
from sim.web.foodweb import MOST_SPECIES, Web

SPECIES = Spec("Species", "How many species to draw.", kind=int, low=2, high=MOST_SPECIES)
CONNECTANCE = Spec(
    "Connectance",
    "Links as a share of all species pairs. The default is 0.2 for a niche web, "
    "and about 1.86 links a species for a cascade web.",
    low=0,
    high=0.5,
    above=True,
    below=True,
    optional=True,
)
_MOST_REDRAWS = 1000


def niche_web(
    species: int = 50, connectance: float = 0.2, *, distinct: bool = False, seed: int | None = None
) -> Web:
    """A niche-model web, its species numbered by niche value.

    Self-links are dropped, and of two species that eat each other one direction stays, so the web has
    slightly fewer links than `connectance` asks. `distinct` redraws isolated and trophically
    identical species.
    """
    size = SPECIES.check(species)
    connectance = dataclasses.replace(CONNECTANCE, optional=False).check(connectance)
    seed = seed_or_fresh(seed)
    rng = np.random.default_rng(stream(seed, Purpose.WEB))
    traits = _niche_traits(rng, size, connectance)
    for _ in range(_MOST_REDRAWS):
        traits = traits[np.argsort(traits[:, 0])]
        eats = _niche_links(rng, traits)
        again = _isolated_or_identical(eats) if distinct else np.zeros(size, dtype=bool)
        if not again.any():
            return _web(eats, "Niche web", f"Niche model, connectance {connectance:g}, seed {seed}.")
        traits[again] = _niche_traits(rng, int(again.sum()), connectance)
    raise InputError(
        f"{size} species at connectance {connectance:g} keep coming out isolated or identical; "
        "raise the connectance, or allow such species."
    )


def _niche_traits(rng: np.random.Generator, size: int, connectance: float) -> Floats:
    """A row for each species: niche value, feeding range, and centre of the range."""
    niche = rng.random(size)
    width = niche * rng.beta(1.0, 1 / (2 * connectance) - 1, size)
    return np.column_stack([niche, width, rng.uniform(width / 2, niche)])


def _niche_links(rng: np.random.Generator, traits: Floats) -> Flags:
    niche, width, centre = traits.T
    eats = np.abs(niche[:, None] - centre) <= width / 2
    eats[:, 0] = False  # the lowest species has no range, so the web has a basal species
    np.fill_diagonal(eats, False)
    low, high = np.nonzero(np.triu(eats & eats.T))
    heads = rng.random(len(low)) < 0.5
    eats[np.where(heads, low, high), np.where(heads, high, low)] = False
    return eats


def _isolated_or_identical(eats: Flags) -> Flags:
    roles = np.hstack([eats, eats.T])
    first_of_role = {role.tobytes(): i for i, role in enumerate(np.packbits(roles, axis=1))}
    repeated = np.ones(len(eats), dtype=bool)
    repeated[list(first_of_role.values())] = False
    return repeated | ~roles.any(axis=1)


def cascade_web(species: int = 50, connectance: float | None = None, *, seed: int | None = None) -> Web:
    """A cascade-model web: each species eats each lower one with probability p.

    p is 3.72 / species, or else the value whose expected links / species² is `connectance`.
    """
    size, connectance = SPECIES.check(species), CONNECTANCE.check(connectance)
    fullest = (size - 1) / (2 * size)
    if connectance is not None and connectance > fullest:
        raise InputError(
            f"Connectance must be above 0 and at most {fullest:.3g} in a cascade web of {size} species, "
            f"not {connectance:g}."
        )
    chance = min(3.72 / size, 1.0) if connectance is None else connectance / fullest
    seed = seed_or_fresh(seed)
    draws = np.random.default_rng(stream(seed, Purpose.WEB)).random((size, size))
    origin = f"Cascade model, link probability {chance:.4g}, seed {seed}."
    return _web(np.triu(draws < chance, k=1), "Cascade web", origin)


def _web(eats: Flags, name: str, origin: str) -> Web:
    return Web([f"s{i + 1}" for i in range(len(eats))], eats, name=name, origin=origin)

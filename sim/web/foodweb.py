"""Who eats whom."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Flags, Floats, frozen
from sim.errors import InputError, listing, unknown
from sim.web import levels

MOST_SPECIES = 5000


class Web:
    """Named species and their feeding links: `matrix[prey, predator]` is above 0 where there is one.

    A column's weights need not sum to 1: each counts as its share of that predator's diet.
    """

    def __init__(
        self,
        species: Sequence[str],
        matrix: ArrayLike,
        *,
        name: str = "Food web",
        warnings: Sequence[str] = (),
        origin: str = "",
    ) -> None:
        self.species = tuple(str(one) for one in species)
        self.matrix = numbers(matrix, (len(self.species),) * 2, "The matrix")
        self.name = name
        self.origin = origin  # one sentence on where the web came from and how it was read
        self.orientation: str | None = None  # how its file was read, if that could be either way
        self._warnings = tuple(warnings)
        self._index = {one: i for i, one in enumerate(self.species)}
        self._check()

    def _check(self) -> None:
        if not 1 <= len(self) <= MOST_SPECIES:
            raise InputError(f"A web must have 1 to {MOST_SPECIES:,} species, not {len(self):,}.")
        if len(self._index) < len(self):
            twice = [one for one, count in Counter(self.species).items() if count > 1]
            raise InputError(f"Each species needs a name of its own, but {listing(twice)} is used twice.")
        if (self.matrix < 0).any():
            prey, predator = np.argwhere(self.matrix < 0)[0]
            raise InputError(
                f"The link from {self.species[prey]} to {self.species[predator]} has a negative weight."
            )

    def __len__(self) -> int:
        return len(self.species)

    def __repr__(self) -> str:
        return f"<Web {self.name!r}: {len(self)} species, {self.link_count} links>"

    def index(self, species: str) -> int:
        if species not in self._index:
            raise unknown("species", species, self.species)
        return self._index[species]

    @property
    def link_count(self) -> int:
        """Feeding links, self-links included."""
        return int(np.count_nonzero(self.matrix))

    @cached_property
    def eats(self) -> Flags:
        """`eats[prey, predator]`, without self-links."""
        return (self.matrix > 0) & ~np.eye(len(self), dtype=bool)

    @cached_property
    def basal(self) -> Flags:
        """Species that eat nothing but, at most, themselves."""
        return ~np.any(self.eats, axis=0)

    @cached_property
    def unfed(self) -> Flags:
        """Consumers with no path to a basal species."""
        return ~levels.reachable(self.eats, self.basal)

    @cached_property
    def diet(self) -> Floats:
        """Each consumer's diet as shares. Self-links are dropped, and the unfed count as fed from outside."""
        return frozen(levels.shares(self.matrix * self.eats * ~self.unfed))

    @cached_property
    def trophic_level(self) -> Floats:
        return frozen(levels.trophic_levels(self.diet))

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.unfed.any():
            return self._warnings
        return (
            *self._warnings,
            f"No food chain leads from a basal species to {listing(self.names(self.unfed), most=12)}; "
            "they count as fed from outside, at trophic level 1.",
        )

    def names(self, chosen: Flags) -> list[str]:
        return [self.species[i] for i in np.flatnonzero(chosen)]


def numbers(values: ArrayLike, shape: tuple[int, ...], what: str) -> Floats:
    """A read-only array of finite numbers of this shape."""
    try:
        array = frozen(values)
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold only numbers, in rows of equal length.") from None
    if array.shape != shape:
        raise InputError(f"{what} must have the shape {shape} to match the species, not {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError(f"{what} holds a missing or infinite value.")
    return array

"""Who eats whom."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Flags, Floats, Ints, frozen
from sim.errors import InputError, listing, unknown
from sim.web import levels

MOST_SPECIES = 5000


class Links(NamedTuple):
    """Feeding links as three arrays, so that a large web is read without ever filling its matrix."""

    prey: Ints
    predator: Ints
    weight: Floats

    @classmethod
    def of(cls, matrix: Floats) -> "Links":
        prey, predator = np.nonzero(matrix)
        return cls(prey, predator, matrix[prey, predator])

    def where(self, chosen: Flags | Ints) -> "Links":
        return Links(self.prey[chosen], self.predator[chosen], self.weight[chosen])

    def without_self(self) -> "Links":
        return self.where(self.prey != self.predator)

    def turned(self) -> "Links":
        return Links(self.predator, self.prey, self.weight)

    def among(self, kept: Flags) -> "Links":
        """The links between these species, numbered as if there were no others."""
        number, links = np.cumsum(kept) - 1, self.where(kept[self.prey] & kept[self.predator])
        return Links(number[links.prey], number[links.predator], links.weight)

    def basal(self, size: int) -> Flags:
        return np.bincount(self.without_self().predator, minlength=size) == 0


class Web:
    """Named species and their feeding links: `matrix[prey, predator]` is above 0 where there is one.

    A column's weights need not sum to 1: each counts as its share of that predator's diet.
    `biomass` and `body_mass` have a value for each species, NaN where it is not known.
    """

    def __init__(
        self,
        species: Sequence[str],
        matrix: ArrayLike | Links,
        *,
        name: str = "Food web",
        biomass: ArrayLike | None = None,
        body_mass: ArrayLike | None = None,
        origin: str = "",
        warnings: Sequence[str] = (),
    ) -> None:
        self.species = tuple(str(one) for one in species)
        self.name = name
        self.origin = origin  # where the web came from and how it was read
        self.read_warnings = tuple(warnings)
        self._index = {one: i for i, one in enumerate(self.species)}
        if len(self) > MOST_SPECIES:
            raise InputError(f"The web has {len(self):,} species, and the limit is {MOST_SPECIES:,}.")
        if len(self._index) < len(self):
            twice = [one for one, count in Counter(self.species).items() if count > 1]
            raise InputError(f"Each species needs a name of its own, but {listing(twice)} is used twice.")
        links = (
            matrix if isinstance(matrix, Links) else Links.of(numbers(matrix, (len(self),) * 2, "The matrix"))
        )
        self.links = links.where(np.lexsort((links.predator, links.prey)))
        for prey, predator, weight in zip(
            *links.where(~((links.weight > 0) & (links.weight <= 1e100))), strict=True
        ):
            fault = "a negative weight" if weight < 0 else f"a weight of {weight:g}, which cannot be used"
            raise InputError(f"The link from {self.species[prey]} to {self.species[predator]} has {fault}.")
        self.biomass = self._trait(biomass, "biomass")
        self.body_mass = self._trait(body_mass, "body mass")

    def _trait(self, given: ArrayLike | None, what: str) -> Floats:
        values = frozen(np.full(len(self), np.nan) if given is None else given)
        if values.shape != (len(self),):
            raise InputError(f"The {what} needs one value for each species.")
        for i in np.flatnonzero((values < 1e-30) | (values > 1e14)):
            raise InputError(
                f"The {what} of {self.species[i]} must lie between 1e-30 and 1e14, not {values[i]:g}."
            )
        return values

    def __len__(self) -> int:
        return len(self.species)

    def __repr__(self) -> str:
        return f"<Web {self.name!r}: {len(self)} species, {self.link_count} links>"

    def index(self, species: str) -> int:
        if not isinstance(species, str) or species not in self._index:
            raise unknown("species", species, self.species)
        return self._index[species]

    @property
    def link_count(self) -> int:
        """Feeding links, self-links included."""
        return len(self.links.weight)

    @cached_property
    def matrix(self) -> Floats:
        matrix = np.zeros((len(self), len(self)))
        matrix[self.links.prey, self.links.predator] = self.links.weight
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def eats(self) -> Flags:
        """`eats[prey, predator]`, without self-links."""
        return (self.matrix > 0) & ~np.eye(len(self), dtype=bool)

    @cached_property
    def basal(self) -> Flags:
        """Species that eat nothing but, at most, themselves."""
        return self.links.basal(len(self))

    @cached_property
    def top(self) -> Flags:
        """Consumers that no other species eats."""
        return self.links.turned().basal(len(self)) & ~self.basal

    @cached_property
    def unfed(self) -> Flags:
        """Consumers with no path to a basal species."""
        return ~levels.reachable(self.links.prey, self.links.predator, self.basal)

    @cached_property
    def diet(self) -> Floats:
        """Each consumer's diet as shares. Self-links are dropped, and the unfed count as fed from outside."""
        return frozen(levels.shares(self.matrix * self.eats * ~self.unfed))

    @cached_property
    def trophic_level(self) -> Floats:
        return frozen(levels.trophic_levels(self.diet))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        if not self.unfed.any():
            return self.read_warnings
        return (
            *self.read_warnings,
            f"No food chain leads from a basal species to {listing(self.names(self.unfed), most=12)}; "
            "they count as fed from outside, at trophic level 1.",
        )

    def names(self, chosen: Flags) -> list[str]:
        return [self.species[i] for i in np.flatnonzero(chosen)]

    def changed(self, **parts: Any) -> "Web":
        """A copy with some of the constructor's arguments replaced."""
        mine: dict[str, Any] = {"species": self.species, "matrix": self.links, "warnings": self.read_warnings}
        mine |= {name: getattr(self, name) for name in ("name", "origin", "biomass", "body_mass")}
        return Web(**(mine | parts))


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

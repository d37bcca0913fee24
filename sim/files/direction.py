"""Which way a file's links point. A web read upside down makes every later result wrong."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.settings import Spec
from sim.web.levels import reachable

PREY_ROWS, PREDATOR_ROWS = "prey-rows", "predator-rows"
ORIENTATION = Spec(
    "Orientation",
    "Whether the rows of a matrix are the prey or the predators. By default it is worked out from the file.",
    kind=str,
    choices={PREY_ROWS: "Rows are prey", PREDATOR_ROWS: "Rows are predators"},
    optional=True,
)

PREY_WORD = r"prey|resources?"
PREDATOR_WORD = r"predators?|consumers?"
_BASAL_NAME = re.compile(
    r"detrit|phyto|alga[el]?\b|plants?\b|diatom|producer|primary prod|seagrass|kelp|periphyton|\bgrass(es)?\b"
    r"|sediment|litter|organic (matter|carbon)|dinoflagellate|coccolith",
    re.IGNORECASE,
)


class Direction(NamedTuple):
    prey_first: bool  # the rows, or the first of each pair, are the prey
    reason: str  # empty when nothing in the file tells


def stated(corner: str) -> Direction | None:
    r"""From a matrix's corner cell, such as 'Prey \ Predator', which names the rows first."""
    role = rf"(?:({PREY_WORD})|{PREDATOR_WORD})"
    found = re.fullmatch(
        rf"{role}(?: ?\(rows?\))?(?: ?[\\/|] ?{role}(?: ?\(col\w*\))?)?", corner, re.IGNORECASE
    )
    if not found or re.fullmatch(r"predators? ?/ ?prey", corner, re.IGNORECASE):  # often just a title
        return None
    return Direction(bool(found[1]), f'the header says "{corner}"')


def choose(
    names: Sequence[str], links: Floats, orientation: str | None, header: Direction | None = None
) -> Direction:
    """The direction of `links[first, second]`: as asked, as the header says, or from the evidence."""
    if ORIENTATION.check(orientation):
        return Direction(orientation == PREY_ROWS, "as you chose")
    if header:
        return header
    for test, reason in (
        (_diets_add_up, "that way each diet adds up to a whole"),
        (_has_food, "the other way round, no species is basal"),
        (_producers_are_basal, "that way the plants and detritus are basal"),
    ):
        forward, backward = test(names, links), test(names, links.T)
        if forward != backward:
            return Direction(forward, reason)
    return Direction(True, "")


def _diets_add_up(_names: Sequence[str], links: Floats) -> bool:
    totals, items = links.sum(axis=0), np.count_nonzero(links, axis=0)
    return any(
        (fits & (items > 1)).any() and fits[items > 0].mean() >= 0.8
        for fits in (np.abs(totals / whole - 1) < 0.03 for whole in (1, 100))
    )


def _has_food(_names: Sequence[str], links: Floats) -> bool:
    eats = (links > 0) & ~np.eye(len(links), dtype=bool)
    basal = ~np.any(eats, axis=0)
    return len(links) < 8 or bool((reachable(eats, basal) & ~basal).any())


def _producers_are_basal(names: Sequence[str], links: Floats) -> bool:
    eats = (links > 0) & ~np.eye(len(links), dtype=bool)
    named = np.array([bool(_BASAL_NAME.search(name.replace("_", " "))) for name in names])
    return bool((named & ~eats.any(axis=0)).sum() > (named & ~eats.any(axis=1)).sum())


def explain(direction: Direction, first: str) -> tuple[str, list[str]]:
    """A sentence on the choice, and a warning if it was a guess. `first` is, say, 'Rows are'."""
    read = f"{first} {'prey' if direction.prey_first else 'predators'}"
    if direction.reason:
        return f"{read} ({direction.reason}).", []
    return f"{read} (assumed).", [
        f"Nothing in the file shows who eats whom, so it was assumed that {read[0].lower()}{read[1:]}; "
        f"if the basal species look wrong, swap the direction (--orientation {PREDATOR_ROWS})."
    ]

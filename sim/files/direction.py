"""Which way a file's links point. A web read upside down makes every later result wrong."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.settings import Spec
from sim.web.foodweb import Links
from sim.web.levels import reachable

PREY_ROWS, PREDATOR_ROWS = "prey-rows", "predator-rows"
ORIENTATION = Spec(
    "Orientation",
    "Whether the rows of a matrix, or the first of each pair, are the prey or the predators. "
    "By default it is worked out from the file.",
    kind=str,
    choices={PREY_ROWS: "Rows are prey", PREDATOR_ROWS: "Rows are predators"},
    optional=True,
)

PREY_WORD = r"prey|resources?"
PREDATOR_WORD = r"predators?|consumers?"
_BASAL_NAME = re.compile(
    r"detrit|phyto|alga[el]?\b|plants?\b|diatom|producer|primary prod|seagrass|kelp|periphyton|\bgrass(es)?\b"
    r"|sediment|litter|organic (matter|carbon)|dinoflagellate|coccolith|autotroph|seaweed|\bleaves",
    re.IGNORECASE,
)
_EATER_NAME = re.compile(r"vor|phag|feed|eat(er|ing)|graz", re.IGNORECASE)  # detritivores, plant-eaters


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
    names: Sequence[str], pairs: Links, orientation: str | None, header: Direction | None, usual: bool
) -> Direction:
    """Whether the first of each pair is the prey: as asked, as the header says, or from the evidence."""
    if orientation:
        return Direction(orientation == PREY_ROWS, "as you chose")
    if header:
        return header
    for test, reason in (
        (_diets_add_up, "that way each diet adds up to a whole"),
        (_has_food, "the other way round, no species is basal"),
        (_producers_are_basal, "that way the plants and detritus are basal"),
    ):
        forward, backward = test(names, pairs), test(names, pairs.turned())
        if forward != backward:
            return Direction(forward, reason)
    return Direction(usual, "")


def _diets_add_up(names: Sequence[str], links: Links) -> bool:
    totals, items = np.bincount(links.predator, links.weight), np.bincount(links.predator)
    return not (links.weight == 1).all() and any(
        (fits & (items > 1)).any() and fits[items > 0].mean() >= 0.8
        for fits in (np.abs(totals / whole - 1) < 0.03 for whole in (1, 100))
    )


def _has_food(names: Sequence[str], links: Links) -> bool:
    basal = links.basal(len(names))
    return len(names) < 8 or bool((reachable(links.prey, links.predator, basal) & ~basal).any())


def _producers_are_basal(names: Sequence[str], links: Links) -> bool:
    plain = (name.replace("_", " ") for name in names)
    named = np.array([bool(_BASAL_NAME.search(name) and not _EATER_NAME.search(name)) for name in plain])
    return bool((named & links.basal(len(names))).sum() > (named & links.turned().basal(len(names))).sum())


def explain(direction: Direction, first: str, header: Direction | None) -> tuple[str, list[str]]:
    """A sentence on the choice, and a warning if it is doubtful. `first` is, say, 'Rows are'."""
    read = f"{first} {'prey' if direction.prey_first else 'predators'}"
    if header and header.prey_first != direction.prey_first:
        return f"{read} ({direction.reason}).", [f"{read}, as you chose, although {header.reason}."]
    if direction.reason:
        return f"{read} ({direction.reason}).", []
    other = PREDATOR_ROWS if direction.prey_first else PREY_ROWS
    return f"{read} (assumed).", [
        f"Nothing in the file shows who eats whom, so it was assumed that {read[0].lower()}{read[1:]}; "
        f"if the basal species look wrong, swap the direction (--orientation {other})."
    ]

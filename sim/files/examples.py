"""The examples that ship with Trophica, as `example:NAME`."""

import dataclasses
from importlib import resources
from typing import NamedTuple

from sim.errors import unknown
from sim.files.grid import parse_delimited
from sim.files.rates import read_rates
from sim.models.base import Model

PREFIX = "example:"


class Example(NamedTuple):
    title: str
    about: str
    area: float


EXAMPLES = {
    "niche": Example(
        "Twelve species in balance",
        "A settled niche web. With densities it stays as it is until you act; "
        "with individuals, chance alone starts a cascade.",
        area=100.0,
    ),
}


def read_example(name: str) -> Model:
    if name not in EXAMPLES:
        raise unknown("example", name, EXAMPLES)
    text = (resources.files("resources") / "examples" / f"{name}.csv").read_text(encoding="utf-8")
    model = read_rates(parse_delimited(text), EXAMPLES[name].title, [])
    return dataclasses.replace(
        model, web=model.web.changed(origin=EXAMPLES[name].about), area=EXAMPLES[name].area
    )

"""Opening a source: a file or `example:NAME`."""

import difflib
import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from sim.errors import InputError
from sim.files import examples
from sim.files.direction import ORIENTATION
from sim.files.grid import parse_delimited
from sim.files.matrix import read_matrix
from sim.files.rates import is_rates_table, read_rates
from sim.files.text import decode, read_bytes
from sim.models.base import Model
from sim.models.catalogue import give_rates
from sim.web.foodweb import Web

Source = str | PathLike[str]


def read(source: Source, orientation: str | None = None) -> Web | Model:
    """What the source holds: a model if it has rates, otherwise a bare web."""
    orientation = ORIENTATION.check(orientation)
    if isinstance(source, str) and source.startswith(examples.PREFIX):
        return examples.read_example(source.removeprefix(examples.PREFIX))
    path = Path(source)
    if not os.path.exists(path):
        raise _missing(path)
    # A file name that is not valid text could not be shown or exported.
    name = os.fsencode(path.stem).decode(errors="replace")
    try:
        text, warnings = decode(read_bytes(path))
        grid = parse_delimited(text)
        if is_rates_table(grid):
            return read_rates(grid, name, list(warnings))
        return read_matrix(grid, name, orientation, list(warnings))
    except InputError as error:
        raise InputError(f"{path.name or path}: {error}") from None


def _missing(path: Path) -> InputError:
    try:
        near = [
            str(path.parent / name) for name in difflib.get_close_matches(path.name, os.listdir(path.parent))
        ]
    except (OSError, ValueError):
        near = []
    if str(path) in examples.EXAMPLES:
        near = [examples.PREFIX + str(path)]
    return InputError(f'There is no file "{path}"' + (f'; did you mean "{near[0]}"?' if near else "."))


def read_web(source: Source, *, orientation: str | None = None) -> Web:
    """The web in a file or `example:NAME`. `orientation` is 'prey-rows' or 'predator-rows'."""
    found = read(source, orientation)
    return found.web if isinstance(found, Model) else found


def read_model(
    source: Source,
    *,
    model: str | None = None,
    parameters: Mapping[str, float] | None = None,
    orientation: str | None = None,
    seed: int | None = None,
) -> Model:
    """A source ready to run: a rates table keeps its rates, and a bare web gets `mass-balance` ones.

    `model` names other rates to give it, `seed` seeds `random` ones, and `parameters` are as for `--set`.
    """
    built = give_rates(read(source, orientation), model, seed)
    return built.with_parameters(parameters) if parameters else built

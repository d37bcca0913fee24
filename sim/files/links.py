"""Link tables: a row for each feeding link."""

import re
from collections import Counter
from typing import NamedTuple

from sim.errors import InputError, unknown
from sim.files.direction import Direction
from sim.files.grid import Grid, Row, is_total, not_a_number, place
from sim.files.names import words
from sim.files.reading import Reading
from sim.files.text import clean_name
from sim.files.traits import BIOMASS, BODY_MASS, column_like, in_grams, positive

_PREY, _PREDATOR = r"(prey|resource|res|food)s?", r"(predator|consumer|con|pred)s?"
_ROLE = re.compile("pre|res|con|food|from|source", re.IGNORECASE)  # a quick test, as matrices are wide
# The best column for a species' name, then the next best.
_NAMED = (
    "{}",
    "{} (taxonomy|species|taxon|names?|scientific name|group|item)",
    "(species|taxon) {}",
    "{} (id|code)",
)
_WEIGHT = r"(link |interaction |diet |edge )?(weight|flow|flux|strength|proportion|fraction|share|value)|diet"


class Columns(NamedTuple):
    rows: list[Row]
    first: int
    second: int
    header: Row | None
    stated: Direction | None = None


def find_columns(grid: Grid) -> Columns | None:
    """The two columns of species, if this is a link table."""
    for at, header in enumerate(grid.rows[:20]):
        rows = grid.rows[at + 1 :]
        named = [row for row in rows[:50] if row.cells[0] and row.cells[0] in header.cells[1:]]
        if named and all(grid.number(cell or "0") is not None for row in named for cell in row.cells[1:]):
            return None  # a matrix, whose species may well be called Prey and Predator
        if not any(_ROLE.search(cell) for cell in set(header.cells)):
            continue
        prey, predator = (_named(header, role) for role in (_PREY, _PREDATOR))
        if prey is not None and predator is not None:
            said = f'the header says "{header.cells[min(prey, predator)]}"'
            return Columns(
                rows, min(prey, predator), max(prey, predator), header, Direction(prey < predator, said)
            )
        start, end = column_like(header, "from|source"), column_like(header, "to|target")
        if start is not None and end is not None:
            return Columns(rows, start, end, header)
    return _unnamed_columns(grid)


def _named(header: Row, role: str) -> int | None:
    found = (column_like(header, pattern.format(role)) for pattern in _NAMED)
    return next((column for column in found if column is not None), None)


def _unnamed_columns(grid: Grid) -> Columns | None:
    """Two columns that share their names or ID numbers, and perhaps a third of weights."""
    rows = grid.from_header()
    body = [row for row in rows if row.filled > 1]
    if len(body) < 3 or not all(2 <= row.filled <= 3 and row.cell(0) and row.cell(1) for row in body):
        return None
    ends = [[row.cells[column] for row in body[1:]] for column in (0, 1)]
    are_numbers = [all(re.fullmatch(r"\d+", cell) for cell in cells) for cells in ends]
    are_names = [any(grid.number(cell) is None for cell in cells[:50]) for cells in ends]
    if all(are_numbers):
        if len(body) == body[0].filled or len(set(ends[0] + ends[1])) < 3:  # a small matrix with no names
            return None
    elif not all(are_names) or not {body[0].cells[0], *ends[0]} & {body[0].cells[1], *ends[1]}:
        return None
    top = body[0]
    is_header = not {*top.cells[:2]} & {*ends[0], *ends[1]} and not all(
        cell.isdigit() for cell in top.cells[:2]
    )
    return Columns(rows[1:], 0, 1, top) if is_header else Columns(rows, 0, 1, None)


def webs_in(columns: Columns) -> dict[str, list[Row]]:
    """The rows of each web, where a column names several, as in the GATEWAy database."""
    column = column_like(columns.header, "(food ?web|web|network)( name| id)?") if columns.header else None
    found: dict[str, list[Row]] = {}
    for row in columns.rows if column is not None else ():
        found.setdefault(row.cell(column or 0), []).append(row)
    return found if len(found) > 1 and "" not in found else {}


def read_links(grid: Grid, columns: Columns, web: str | None = None) -> Reading:
    rows, first, second, header, stated = columns
    if webs := webs_in(columns):
        if web is not None and web not in webs:
            raise unknown("web", web, webs)
        rows = webs[web or next(iter(webs))]
    reading = Reading("Link table", f"Column {first + 1} holds the", stated)
    if header and not stated and not column_like(header, "to|target"):
        reading.warnings.append(f"Row {header.number} was taken for a header, not a link.")
    weight = column_like(header, _WEIGHT) if header else None
    if weight is None and (not header or not stated) and {first, second} == {0, 1}:
        weight = (
            2
            if rows and all(row.filled == 3 and grid.number(row.cell(2)) is not None for row in rows)
            else None
        )

    numbers: dict[str, int] = {}  # by the cell as written, so that each spelling is cleaned once

    def number(cell: str) -> int:
        if cell not in numbers:
            numbers[cell] = reading.number(clean_name(cell))
        return numbers[cell]

    linked, alone = [], []
    for row in rows:
        if row.cell(first) and row.cell(second):
            if not header or row.cells != header.cells:  # joined files repeat their header
                linked.append(row)
        elif (name := row.cell(first) or row.cell(second)) and not is_total(name):
            alone.append((row, name))
    ends = [(number(row.cells[first]), number(row.cells[second])) for row in linked]
    weights = None if weight is None else [_weight(grid, row, weight, first) for row in linked]
    reading.set_pairs((pair[0] for pair in ends), (pair[1] for pair in ends), weights)
    if alone:
        reading.warnings.append(
            f"{len(alone)} of the rows, such as row {alone[0][0].number}, name only one species; "
            "it is kept, with no link from that row."
        )
    for _, name in alone:
        number(name)
    if header and stated:
        roles = (_PREY, _PREDATOR) if stated.prey_first else (_PREDATOR, _PREY)
        for column, role in zip((first, second), roles, strict=True):
            _read_masses(grid, header, linked + [row for row, _ in alone], column, role, reading)
    return reading


def _weight(grid: Grid, row: Row, column: int, named_in: int) -> float:
    value = grid.number(row.cell(column))
    if value is None and not row.cell(column):
        raise InputError(
            f"{place(row, column, row.cell(named_in))}: the link has no weight, though others do."
        )
    if value is None:
        raise not_a_number(row, column, row.cell(named_in), "every weight must be one")
    if value < 0:
        raise InputError(
            f"{place(row, column, row.cell(named_in))}: the weight of a link cannot be negative."
        )
    return value


def _read_masses(
    grid: Grid, header: Row, rows: list[Row], named_in: int, role: str, reading: Reading
) -> None:
    """Columns such as con.mass.mean.g. Where a species has several values, the commonest is taken."""
    for pattern, into in ((BODY_MASS, reading.body_mass), (BIOMASS, reading.biomass)):
        columns = [
            at for at, cell in enumerate(header.cells) if re.fullmatch(f"{role} ({pattern})", words(cell))
        ]
        if not columns:
            continue
        column = next((at for at in columns if "mean" in words(header.cells[at])), columns[0])
        scale = in_grams(header.cells[column]) if into is reading.body_mass else 1.0
        pairs = [(row.cell(named_in), row.cell(column)) for row in rows]
        counts, example = Counter(pairs), dict(zip(reversed(pairs), reversed(rows), strict=True))
        for (name, cell), _ in counts.most_common():
            if name and (value := positive(grid, example[name, cell], column, name)):
                into.setdefault(clean_name(name), value * scale)

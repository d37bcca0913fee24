"""What commands print: a table on standard output, everything else on standard error."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from sim.errors import InputError
from sim.files.export import check_destination, print_csv, table_rows
from sim.studies.job import Progress
from sim.studies.results import Results


def tell(text: str) -> None:
    click.echo(text, err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def check_out(out: str | None, source: str) -> None:
    if out is None:
        return
    check_destination(Path(out))
    if os.path.exists(out) and os.path.exists(source) and os.path.samefile(out, source):
        raise InputError(f"--out would overwrite the source, {source}; choose another name.")


def deliver(results: Results, table: str, out: str | None) -> None:
    if out is not None:
        results.save(out, table if out.lower().endswith(".csv") else None)
    warn(results.warnings)
    print_csv(table_rows(results[table]), sys.stdout, escaped=False)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """A bar with the time left, if someone is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda share: bar.update(task, total=1, completed=share)

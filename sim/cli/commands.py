"""The commands. Each turns flags into a study's settings, and prints what the study returns."""

import sys
from typing import Any

import click

from sim.cli import options, output
from sim.engines.actions import SPECIES_ACTIONS
from sim.errors import InputError
from sim.files.export import print_csv
from sim.files.rates import rates_rows, write_rates
from sim.files.source import read
from sim.models.base import Model
from sim.models.catalogue import give_rates
from sim.seeds import SEED, seed_or_fresh
from sim.studies.describe import describe
from sim.studies.generate import GenerateSettings, generate_study
from sim.studies.job import WORKERS, threads
from sim.studies.run import RunSettings, run_study
from sim.version import __version__


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="Trophica")
def trophica() -> None:
    """A workbench for food webs.

    With no command, `trophica [FILE]` opens the window. A command's SOURCE is a file or example:NAME.
    It prints its first table as CSV; warnings go to standard error.
    """


@trophica.command("describe")
@options.source_options
@options.option("seed", SEED)
@options.output_options("species", "links", "summary")
def describe_command(
    source: str,
    orientation: str | None,
    model: str | None,
    assignments: tuple[str, ...],
    seed: int | None,
    table: str,
    out: str | None,
) -> None:
    """List a web's species, links and trophic levels."""
    output.check_out(out, source)
    values, later = options.parse_assignments(assignments)
    if later:
        raise InputError("--set NAME=VALUE@T belongs to a run; leave out the time here.")
    subject = read(source, orientation)
    if model or values:
        seed = seed_or_fresh(seed)
        subject = give_rates(subject, model, seed).with_parameters(values)
    output.deliver(describe(subject), table, out)
    output.tell((subject.web if isinstance(subject, Model) else subject).origin)
    if model == "random":
        output.tell(f"Seed: {seed}")


@trophica.command("generate")
@click.argument("kind", metavar="niche|cascade")
@options.settings_options(GenerateSettings, skip=("kind",))
@click.option("--set", "assignments", metavar="NAME=VALUE", multiple=True, help="e or r, by its symbol.")
@click.option("--out", metavar="FILE", help="Write the rates table to this .csv file instead of printing it.")
def generate_command(assignments: tuple[str, ...], out: str | None, **chosen: Any) -> None:
    """Draw a web with random rates, as a rates table."""
    if out is not None and not out.lower().endswith(".csv"):
        raise InputError(f'A rates table is a CSV file, so --out must end in .csv, not "{out}".')
    chosen |= options.by_symbol(GenerateSettings, assignments)
    chosen["seed"] = seed_or_fresh(chosen["seed"])
    settings = GenerateSettings(**chosen)
    with output.progress_bar("Drawing"):
        model = generate_study(settings)
    if out is None:
        print_csv(rates_rows(model), sys.stdout, escaped=False)
    else:
        write_rates(model, out)
    output.warn(model.warnings)
    output.tell(f"{model.web.origin}\nSeed: {settings.seed}")


@trophica.command("run")
@options.source_options
@options.action_options
@options.settings_options(RunSettings)
@options.option("workers", WORKERS)
@options.output_options("final", "extinctions", "trajectory", "actions")
def run_command(
    source: str,
    orientation: str | None,
    model: str | None,
    assignments: tuple[str, ...],
    workers: int | None,
    table: str,
    out: str | None,
    **chosen: Any,
) -> None:
    """Run a web over time, with actions along the way."""
    output.check_out(out, source)
    chosen["seed"] = seed_or_fresh(chosen["seed"])
    values, actions = options.parse_assignments(assignments)
    built = give_rates(read(source, orientation), model, chosen["seed"]).with_parameters(values)
    for kind in SPECIES_ACTIONS:
        actions += [options.parse_action(kind, text, built.species) for text in chosen.pop(kind.kind)]
    settings = RunSettings(actions=tuple(actions), **chosen)
    wanted = table == "trajectory" or (out is not None and not out.lower().endswith(".csv"))
    with output.progress_bar("Running") as progress, threads(workers) as executor:
        results = run_study(built, settings, executor, progress, trajectory=wanted)
    output.deliver(results, table, out)
    output.tell(f"{built.web.origin}\n{built.assumptions}\nSeed: {settings.seed}")

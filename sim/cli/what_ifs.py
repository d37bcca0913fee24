"""The commands `knockouts`, `robustness` and `rescue`."""

from sim.cli import output
from sim.cli.study import study_command
from sim.models.base import Model
from sim.studies import knockouts, robustness
from sim.studies.job import Crew
from sim.studies.rescue import tables
from sim.studies.rescue.study import RescueSettings, rescue_study
from sim.studies.results import Results


def _knockouts_with_estimate(model: Model, settings: knockouts.KnockoutSettings, team: Crew) -> Results:
    if notice := knockouts.estimate(model, settings, team.stop):
        output.tell(notice)
    return knockouts.knockouts_study(model, settings, team)


WHAT_IFS = (
    study_command(
        "knockouts",
        "Take out each species in turn, and rank them by the secondary extinctions that follow.",
        knockouts.KnockoutSettings,
        _knockouts_with_estimate,
        knockouts.TABLES,
    ),
    study_command(
        "robustness",
        "Remove species one after another, and find how many it takes until half are gone (R50).",
        robustness.RobustnessSettings,
        robustness.robustness_study,
        robustness.TABLES,
    ),
    study_command(
        "rescue",
        "After a loss, find the plans that save the most species, each confirmed by simulation.",
        RescueSettings,
        rescue_study,
        tables.TABLES,
    ),
)

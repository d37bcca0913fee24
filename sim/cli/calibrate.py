"""The `calibrate` command."""

from sim.cli.study import study_command
from sim.studies.calibrate import TABLES, CalibrateSettings, calibrate_study

calibrate_command = study_command(
    "calibrate",
    "Search the competition model's weights for the most distinct outcomes of single removals.",
    CalibrateSettings,
    calibrate_study,
    TABLES,
)
next(option for option in calibrate_command.params if option.name == "model").default = "competition"

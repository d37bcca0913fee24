"""What a cascades study is asked, and the controls that follow from it."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

from sim.arrays import Flags
from sim.engines.actions import Mortality, Remove, Scale, SpeciesAction, Suppress
from sim.engines.base import NOISY, EngineSettings, why_not
from sim.engines.simulation import Simulation
from sim.errors import InputError
from sim.models.base import Model
from sim.settings import Spec, setting, specs

ANY, CASCADE, NO_CONTROL = "any", "(cascade)", "none"  # what tables call these, beside species' names

_KINDS: dict[str, tuple[type[SpeciesAction], tuple[float, ...]]] = {  # with the default amount
    "remove": (Remove, ()),
    "scale": (Scale, (0.5,)),
    "mortality": (Mortality, (0.1,)),
    "suppress": (Suppress, (0.5,)),
}
_MOST_TIMES = 50_000_000

_ENGINE = dataclasses.replace(
    specs(EngineSettings)["engine"],
    help="exact follows every birth and death. leap approximates it, and is as fast on any area. "
    "sde adds noise to densities, and is the default for a model that has no individuals.",
    refusal="Cascades need noise, so the engine is exact, leap or sde",
    choices={name: specs(EngineSettings)["engine"].choices[name] for name in NOISY},
)
_UNTIL = Spec(
    "Horizon",
    "A realisation ends here, or when every consumer is gone.",
    unit="time units",
    low=0,
    above=True,
    high=1e12,
)
_REALISATIONS = Spec(
    "Realisations",
    "How many runs, each with its own noise. Four times as many halve the intervals.",
    kind=int,
    low=1,
    high=10**6,
)
_CONTROL = Spec(
    "Controls",
    "The species to control after the first extinction, each on its own. "
    "The default, all, is every consumer, or every producer if growth is suppressed.",
    kind=str,
    many=True,
    species=True,
    choices={"all": "All", NO_CONTROL: "None"},
)
_ACTION = Spec(
    "Control by",
    "What a control does to its species.",
    kind=str,
    choices={
        "remove": "Removal",
        "scale": "A partial cull",
        "mortality": "Added mortality",
        "suppress": "Growth suppression",
    },
)
_AMOUNT = Spec(
    "Amount",
    "The share left by a cull (default 0.5), the added death rate (0.1) or the share suppressed (0.5).",
    low=0,
    optional=True,
    only_if=("action", ("scale", "mortality", "suppress")),
)
_DELAY = Spec(
    "Delay", "The time from the first extinction to the control.", unit="time units", low=0, high=1e12
)
_DELAYS = dataclasses.replace(
    _DELAY,
    label="Delays to try",
    help="Find the best of these delays for the leading control, and confirm it on fresh realisations: "
    "a list such as 0,5,20, or FROM:TO:COUNT.",
    many=True,
)
_FOCUS = Spec(
    "Species to save",
    "The finding and the best delay are about this species. The default is the one that gains most.",
    kind=str,
    species=True,
    optional=True,
    choices={CASCADE: "The last consumer"},
)
_EXAMPLE = Spec(
    "Example",
    "The realisation to set beside its deterministic replay. The default has the commonest order.",
    kind=int,
    low=1,
    optional=True,
)


@dataclass(frozen=True)
class CascadeSettings(EngineSettings):
    engine: str = setting(_ENGINE, "exact")
    until: float = setting(_UNTIL, 1000.0)
    realisations: int = setting(_REALISATIONS, 1000)
    control: tuple[str, ...] = setting(_CONTROL, ())
    action: str = setting(_ACTION, "remove")
    amount: float | None = setting(_AMOUNT, None)
    delay: float = setting(_DELAY, 0.0)
    delays: tuple[float, ...] = setting(_DELAYS, ())
    focus: str | None = setting(_FOCUS, None)
    example: int | None = setting(_EXAMPLE, None)

    def stream_of(self, replicate: int) -> tuple[int, bool]:
        return replicate, True

    def act_on(self, species: str) -> SpeciesAction:
        kind, default = _KINDS[self.action]
        return kind(species, *(default if self.amount is None or not default else [self.amount]))


class Control(NamedTuple):
    action: SpeciesAction
    delay: float  # after the primary extinction


class Design(NamedTuple):
    """Settings that have been checked against their model."""

    model: Model
    settings: CascadeSettings  # resolved
    present: Flags
    consumers: Flags  # of those present
    controls: tuple[Control, ...]
    warnings: tuple[str, ...]


def usual_engine(model: Model) -> str:
    return "sde" if why_not("exact", model) else "exact"


def design(model: Model, asked: CascadeSettings) -> Design:
    settings = asked.resolved(model)
    run = Simulation(model, settings)
    present, web = ~run.absent, model.web
    if taken := {ANY, CASCADE, NO_CONTROL, "all"} & set(model.species):
        raise InputError(f'This study has its own use for the word "{min(taken)}"; rename that species.')
    if web.basal.all():
        raise InputError("This web has no consumers, so it has no cascade to study.")
    if not (consumers := present & ~web.basal).any():
        raise InputError(f"Every consumer is absent from the start: {run.engine.absence}.")

    def checked(name: str) -> str:
        if not present[i := web.index(name)]:
            why = run.engine.absence if model.start[i] else "its density is 0"
            raise InputError(f"{name} is absent from the start: {why}.")
        return name

    words = {name for name in settings.control if name in _CONTROL.choices}
    names = [checked(name) for name in settings.control if name not in words]
    if NO_CONTROL in words and len(settings.control) > 1:
        raise InputError("The control none cannot go with other controls.")
    if "all" in words or not settings.control:
        names += web.names(present & (model.own_rate() > 0) if settings.action == "suppress" else consumers)
    controls = tuple(Control(settings.act_on(name), settings.delay) for name in dict.fromkeys(names))
    for control in controls:
        control.action.apply(run.state, run.engine)  # refused now, rather than in the middle of the study
    if controls:
        settings = dataclasses.replace(settings, amount=controls[0].action.amount)

    if settings.focus not in (None, CASCADE):
        checked(str(settings.focus))
    if (settings.delays or settings.focus) and not set(names) - {settings.focus}:
        raise InputError("Delays to try, or a species to save, need a control on some other species.")
    if (latest := max(settings.delay, *settings.delays, 0)) >= settings.until:
        raise InputError(f"A delay of {latest:g} is not within the horizon of {settings.until:g}.")
    if (settings.example or 1) > settings.realisations:
        raise InputError(f"The example must be one of the {settings.realisations:,} realisations.")
    if (times := settings.realisations * (1 + len(controls) + len(settings.delays)) * len(web)) > _MOST_TIMES:
        raise InputError(
            f"The study would keep {times:,} extinction times, and the limit is {_MOST_TIMES:,}; "
            "choose fewer controls or realisations."
        )
    return Design(model, settings, present, consumers, controls, run.record().warnings)

"""The settings of `simulate.py`. A scenario is a file that sets some of them."""

from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any

from ..controllers.tracking import CONTROLLERS, ControllerFactory
from ..controllers.tracking.interface import can_lead
from ..convoy import DISTURBANCES, ConvoySettings, Disturbance
from ..emu.settings import EmuConfig
from ..formats.typed import named_in, plain, typed, unknown
from ..physics import InputError, Train
from ..physics.errors import placed
from ..physics.ranges import Checked
from ..planning.headway import HeadwaySettings
from ..reports.analyses.names import ANALYSES
from ..reports.convoy.marks import ConvoyMarks, usual_marks
from ..simulation import Conditions
from .conditions_config import CONDITIONS_GROUP
from .groups import group, with_options
from .journey_config import JourneyConfig
from .reference_config import Reference
from .spacing_config import SPACINGS, SpacingConfig
from .train_config import require_seed

SIMULATIONS = {"emu": ("gpc",)}
"""What is no set of trains, and its controllers."""

LEARNED = "learned"
"""The controller that is the trained follower in `follower_run`."""

AUTO = "auto"
_RUNS = ("run", "follower_run")
_OF_A_SET = (
    "journey",
    *_RUNS,
    "leader",
    "trains",
    "spacing",
    "link",
    "safety",
    "start",
    "emergency",
    "cases",
)
_OF_A_JOURNEY = ("stops", "dwell_s", "timetable", "delays")
_OF_THE_WHOLE_RUN = (
    "journey",
    "name",
    "about",
    "simulation",
    "cases",
    "case",
    "analyses",
    "headway",
    *_RUNS,
    "out",
)


def disturbance_options() -> dict[str, dict[str, Any]]:
    """The `disturbance` group. Each adds to the scenario's own, but `none` removes that too."""
    calm = plain(Disturbance())
    return {
        name: {key: value for key, value in plain(each).items() if value != calm[key]} or calm
        for name, each in DISTURBANCES.items()
    }


def _default_controllers() -> dict[str, Any]:
    return {name: plain(settings()) for name, settings in CONTROLLERS.items()}


def _automatic_marks() -> dict[str, Any]:
    return {each.name: AUTO for each in fields(ConvoyMarks)}


@dataclass(frozen=True)
class SimulateConfig(ConvoySettings):
    """Each of `controller` drives the set in turn, with its settings from `controllers`.

    `leader` names another controller for train 0. Each criterion in `marks` is a number, null for
    none, or "auto" for what the link and the disturbance allow. Each of `cases` changes some of
    these settings, and may list the controllers that it is meant for; `case` chooses among them.
    `analyses` names further sections of the report. `simulation: emu` runs one train's power units.
    """

    disturbance: Disturbance = field(
        default_factory=Disturbance, metadata=group(disturbance_options())
    )
    conditions: Conditions = field(default_factory=Conditions, metadata=CONDITIONS_GROUP)
    spacing: SpacingConfig = field(default_factory=SpacingConfig, metadata=group(SPACINGS))  # pyright: ignore
    name: str | None = None
    """The scenario's name, for the report's title."""
    about: str = ""
    """A paragraph that opens the report."""
    env: JourneyConfig = field(default_factory=JourneyConfig)
    reference: Reference = field(default_factory=Reference)
    run: tuple[str, ...] = ()
    """A trained leader, whose trip the set drives in place of the optimal one."""
    follower_run: str | None = None
    """The trained follower that `controller=learned` runs."""
    controller: tuple[str, ...] = ("pso_mpc",)
    leader: str | None = None
    controllers: dict[str, Any] = field(default_factory=_default_controllers)
    marks: dict[str, Any] = field(default_factory=_automatic_marks)
    cases: dict[str, dict[str, Any]] = field(default_factory=dict)
    case: tuple[str, ...] = ()
    analyses: tuple[Annotated[str, named_in("analysis", ANALYSES)], ...] = (
        "string_stability",
        "own_optimum",
    )
    simulation: str | None = None
    emu: EmuConfig = field(default_factory=EmuConfig)
    log: str | None = None
    """A running log from which `scenario=emu` identifies its models."""
    out: str | None = None
    """The run folder, by default a new one in `runs/`."""
    trains: tuple[Any, ...] = ()  # pyright: ignore[reportIncompatibleMethodOverride]
    """A train for each place from the leader on, each like `env.train`, which they replace."""
    journey: bool = False
    """Call at one station after another, instead of driving one leg. `scenario=journey` sets it."""
    headway: HeadwaySettings = field(default_factory=HeadwaySettings)
    """What the signalling between one set and the next assumes, on a journey."""

    def __post_init__(self) -> None:
        require_seed(self.seed)
        Checked.__post_init__(self)  # Those of the whole set follow in `settings`.
        if len(self.trains) > self.followers + 1 == ConvoySettings().trains:
            object.__setattr__(self, "followers", len(self.trains) - 1)
        self.settings()
        if self.trains and len(self.trains) != self.followers + 1:
            raise InputError(
                f"trains names {len(self.trains)}, but a leader and followers={self.followers} are "
                f"{self.followers + 1} trains. Name one for each, or give "
                f"followers={len(self.trains) - 1}."
            )
        self._require_journey_or_leg()
        for name in self.controllers:
            self.factory(name)
        self.chosen_marks()
        if not self.controller:
            raise InputError(f"controller is empty: choose from {', '.join(self.suitable())}.")
        if self.simulation is not None:
            self._require_no_set()
        elif self.log is not None or self.emu != EmuConfig():
            raise InputError("log= and emu belong to one train's power units: add scenario=emu.")
        if self.leader is not None and not can_lead(self.factory(self.leader)):
            raise InputError(f"leader={self.leader} needs a train ahead: try leader=mpc.")
        for name in self.case:
            if name not in self.cases:
                if not self.cases:
                    raise InputError(f"case={name}: this scenario has no cases. Leave it out.")
                raise unknown("case", name, self.cases)
        if self.cases:
            self.variants()
        else:
            for name in self.controller:
                self._require_suitable(name)

    def factory(self, name: str) -> ControllerFactory:
        """A controller's settings."""
        if name not in CONTROLLERS:
            raise unknown("controller", name, CONTROLLERS)
        schema: Any = CONTROLLERS[name]
        return typed(schema, self.controllers.get(name, {}), f"controllers.{name}")

    def leader_for(self, name: str) -> ControllerFactory:
        """What drives train 0 of a set under this controller."""
        own = self.factory(self.leader or ("mpc" if name == LEARNED else name))
        return own if can_lead(own) else self.factory("mpc")

    def factories(
        self, name: str, learned: ControllerFactory | None
    ) -> tuple[ControllerFactory, ControllerFactory]:
        """What drives the followers under this controller, and what drives the leader."""
        return learned if learned and name == LEARNED else self.factory(name), self.leader_for(name)

    def suitable(self) -> list[str]:
        """The controllers that can drive in this scenario."""
        if self.simulation is not None:
            return list(SIMULATIONS[self.simulation])
        apart = {name for names in SIMULATIONS.values() for name in names}
        names = [name for name in CONTROLLERS if name not in apart]
        if self.followers:
            return [*names, LEARNED]
        return [name for name in names if can_lead(self.factory(name))]

    def settings(self) -> ConvoySettings:
        """Those of the set alone."""
        values = {each.name: getattr(self, each.name) for each in fields(ConvoySettings)}
        values["spacing"] = self.spacing.beyond(self.safety.margin_m)
        return ConvoySettings(**values)

    def read_trains(self) -> tuple[Train, ...]:
        """Those that `trains` names."""
        trains = []
        for place, given in enumerate(self.trains):
            with placed(f"In trains[{place}]"):
                trains.append(replace(self.env, train=given).read_train())
        return tuple(trains)

    @property
    def leaders_env(self) -> JourneyConfig:
        """`env`, with the first of `trains` for its train."""
        return replace(self.env, train=self.trains[0]) if self.trains else self.env

    def chosen_marks(self) -> dict[str, float | None]:
        """Those that are not automatic."""
        numbers = {name: None if value == AUTO else value for name, value in self.marks.items()}
        marks = typed(ConvoyMarks, numbers, "marks")
        return {name: getattr(marks, name) for name, value in self.marks.items() if value != AUTO}

    def criteria(self, drivable_trip: bool) -> ConvoyMarks:
        """The usual criteria, but for those that `marks` sets."""
        return replace(usual_marks(self.settings(), drivable_trip), **self.chosen_marks())

    def variants(self) -> dict[str, "SimulateConfig"]:
        """The whole settings of each case that is to run. Without cases there is one, unnamed."""
        if not self.cases:
            return {"": self}
        variants = {}
        for name in self.case or self.cases:
            with placed(f"In case {name!r}"):
                if variant := self._variant(self.cases[name]):
                    variants[name] = variant
        for name in self.controller:
            if not any(name in variant.controller for variant in variants.values()):
                self._require_suitable(name)
                if self.case and variants:  # Choosing a case also chooses its controllers.
                    continue
                meant = (self.cases[case]["controller"] for case in self.case or self.cases)
                names = dict.fromkeys(one for each in meant for one in _names(each))
                raise InputError(
                    f"None of the chosen cases is meant for {name!r}: choose other cases, or a "
                    f"controller from {', '.join(names)}."
                )
        return variants

    def _variant(self, changes: dict[str, Any]) -> "SimulateConfig | None":
        if fixed := [key for key in changes if key in _OF_THE_WHOLE_RUN]:
            raise InputError(f"{fixed[0]} holds for all cases: move it to the top level.")
        meant = _names(changes.get("controller", self.controller))
        for name in meant:
            self._require_known(name)
        if not (chosen := [name for name in self.controller if name in meant]):
            return None
        own = {"controller": chosen, "cases": {}, "case": []}
        return typed(SimulateConfig, merged(plain(self), with_groups(changes)) | own)

    def _require_known(self, name: str) -> None:
        known = [*CONTROLLERS, LEARNED, *(each for names in SIMULATIONS.values() for each in names)]
        if name not in known:
            raise unknown("controller", name, dict.fromkeys(known))

    def _require_suitable(self, name: str) -> None:
        self._require_known(name)
        if name in (suitable := self.suitable()):
            return
        if homes := [home for home, names in SIMULATIONS.items() if name in names]:
            cause, remedy = "drives the power units inside one train", f"scenario={homes[0]}"
        elif self.simulation is not None:
            cause, remedy = "drives whole trains, not one train's power units", "scenario=jinan"
        else:
            cause, remedy = "follows a train ahead, and here there is none", "followers=1"
        raise InputError(
            f"controller={name} {cause}. Run it with {remedy}, or choose for this scenario "
            f"from {', '.join(suitable)}."
        )

    def _require_journey_or_leg(self) -> None:
        given = [f"env.{key}" for key in _OF_A_JOURNEY if getattr(self.env, key) not in (None, ())]
        given += ["headway"] * (self.headway != HeadwaySettings())
        if given and not self.journey:
            raise InputError(f"{given[0]} belongs to a journey: choose scenario=journey.")
        if self.journey and (self.reference.is_profile or not self.reference.drivable):
            raise InputError(
                "A journey is driven to its timetable: of reference, set only reference.driver."
            )

    def _require_no_set(self) -> None:
        if self.simulation not in SIMULATIONS:
            raise unknown("simulation", self.simulation, SIMULATIONS)
        usual = SimulateConfig()
        given = [key for key in _OF_A_SET if getattr(self, key) != getattr(usual, key)]
        given += ["followers"] * (self.followers not in (0, usual.followers))
        if given:
            raise InputError(
                f"{given[0]} belongs to a set of trains, and {self.simulation} is one train: "
                "leave it out, or choose scenario=jinan."
            )


def with_groups(settings: dict[str, Any]) -> dict[str, Any]:
    """A file or a case may name a disturbance or a spacing, as the command line does."""
    return with_options(SimulateConfig, settings)


def _names(value: Any) -> tuple[str, ...]:
    return typed(tuple[str, ...], value, "controller")


def merged(base: Any, changes: Any) -> Any:
    """Mappings are merged key by key; anything else is replaced."""
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: merged(base.get(key), value) for key, value in changes.items()}

"""The simulator's protection for one train of a set, on its own."""

from ..controllers.tracking import Message
from ..physics import Leg
from ..simulation.integration import integration_of
from ..simulation.protection import protect
from ..simulation.simulator import Simulator
from .settings import ConvoySettings


class SafetyLayer:
    """For a train that stays between `first_m` and `last_m`.

    The train ahead is of the same type, unless `ahead` gives its leg.
    """

    def __init__(
        self, leg: Leg, settings: ConvoySettings, first_m: float, last_m: float,
        ahead: Leg | None = None,
    ) -> None:  # fmt: skip
        legs = ahead or leg, leg
        integration = integration_of(legs, settings, (first_m, last_m), settings.advised_m)
        self._simulator = Simulator(legs, settings, trains=2, integration=integration)
        self._simulator.start_set(0, 0, (0, 1), (last_m, first_m), (0.0, 0.0))
        self._simulator.state.cabs.bounds["protected"] = True

    def __call__(
        self, time_s: float, position_m: float, speed_mps: float, force_n: float,
        ahead: Message | None, command_n: float, usual_age_s: float = 0.0,
    ) -> tuple[float, float]:  # fmt: skip
        """The command to apply, minus infinity for the full brake, and the speed to advise.

        Position and speed are as measured, and `force_n` is the wheel force in the last cycle.
        The advice allows for messages that get as old as `usual_age_s`.
        """
        cabs, cab = self._simulator.state.cabs, self._simulator.cabs[0, 1]
        cab.position, cab.speed, cab.usual_age = position_m, speed_mps, usual_age_s
        cab.sensed.force = cabs.commands[0, 1] = force_n
        cab.ahead = 0 if ahead else -1
        if ahead:
            cab.heard.position, cab.heard.speed = ahead.position_m, ahead.speed_mps
            cab.heard.time = ahead.sent_s - time_s
        return protect(cabs, self._simulator.integration, 0, 1, float(command_n))[0], cab.advice

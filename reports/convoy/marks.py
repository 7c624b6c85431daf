"""What a set is held to."""

from dataclasses import dataclass, fields, replace

from ...convoy import ConvoySettings, Emergency, Link

_JERK_MPS3, _WINDOW_M = 0.8, 0.5


@dataclass(frozen=True)
class ConvoyMarks:
    """What every train of a set should keep to. None skips a criterion.

    Stop and arrival are judged only where a stop was planned, and energy only over a whole plan.
    """

    stop_error_m: float | None = 0.05
    """The furthest that a train should rest from its stopping point."""
    arrival_error_s: float | None = 5.0
    """The most that it should be early or late."""
    energy_above_plan_percent: float | None = 3.0
    """The most energy that it should use beyond its part in the plan."""
    peak_jerk_mps3: float | None = _JERK_MPS3
    """The highest jerk."""
    mean_spacing_error_m: float | None = 0.05
    """The highest mean size of the spacing error."""
    max_spacing_error_m: float | None = None
    """The largest spacing error."""
    min_safety_margin_m: float | None = 0.0
    """The least that the gap should exceed the safe distance by."""
    min_gap_m: float | None = None
    """The least gap."""
    overspeed_mps: float | None = 0.0
    """The most that a speed limit should be exceeded by."""
    outside_window_m: float | None = None
    """The most that an elastic gap should leave its window by."""


def usual_marks(settings: ConvoySettings, drivable_trip: bool) -> ConvoyMarks:
    """What a set can be held to under its link and its disturbance.

    Safety is always judged. Precision is judged only on a drivable trip from stop to stop.
    """
    safety = replace(
        ConvoyMarks(**dict.fromkeys(each.name for each in fields(ConvoyMarks))),
        min_gap_m=settings.safety.margin_m,
        min_safety_margin_m=0.0 if settings.safety.enabled else None,
        overspeed_mps=0.0,
    )
    if not drivable_trip or settings.emergency != Emergency():
        return safety
    window_m, disturbance = settings.spacing.window_m and _WINDOW_M, settings.disturbance
    exact = ConvoyMarks(min_gap_m=safety.min_gap_m, outside_window_m=window_m)
    if settings.disturbed:
        ranges = settings.truth.ranges(settings.conditions)
        (lightest, heaviest), resistance = ranges["mass_factor"], ranges["resistance_factor"][1]
        gain = max(ranges["traction_factor"][1], ranges["brake_factor"][1]) / lightest
        # The plan is for the model, which may need less than a hidden train does.
        hidden_percent = round(100 * (max(heaviest, resistance, 1.0) - 1), 1)
        return replace(
            safety,
            outside_window_m=window_m,
            stop_error_m=0.3,
            # A drive with an unknown lag takes a second or two over the last centimetres.
            arrival_error_s=2.0 if settings.conditions.exact else exact.arrival_error_s,
            # A set without a window to coast in has to fight every gust.
            energy_above_plan_percent=(5.0 if window_m else 10.0) + hidden_percent,
            # The limit is on the command, so a train that is lighter than its model feels more.
            peak_jerk_mps3=round(_JERK_MPS3 * max(gain, 1.0) / (1 - disturbance.mass_spread), 2),
        )
    if settings.link != Link():
        exact = replace(exact, stop_error_m=0.1, mean_spacing_error_m=0.1)
    return replace(exact, min_safety_margin_m=safety.min_safety_margin_m)

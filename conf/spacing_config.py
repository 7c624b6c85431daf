"""The `spacing` group: a constant gap, one that may stretch, or close running."""

from dataclasses import dataclass, fields

from ..planning.spacing import Spacing, usual_window_m


@dataclass(frozen=True)
class SpacingConfig(Spacing):
    """A `Spacing` whose window may be left to follow from the gap and the fixed margin."""

    elastic: bool | None = None
    """Without `window_m`, let the gap vary as usual: from 150 to 400 m for 200 m."""

    def beyond(self, margin_m: float) -> Spacing:
        """The spacing of a set with this fixed margin."""
        values = {each.name: getattr(self, each.name) for each in fields(Spacing)}
        if self.elastic and not self.close and self.window_m is None:
            values["window_m"] = usual_window_m(self.gap_m, margin_m)
        return Spacing(**values)


SPACINGS = {
    "constant": {"elastic": False, "window_m": None, "close": False},
    "elastic": {"elastic": True, "close": False},
    "close": {"elastic": False, "window_m": None, "close": True},
}
"""The options of the group."""

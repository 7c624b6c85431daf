"""The rung of a line in service, on the task `service` of `vcts.envs.traffic`."""

from ..envs.traffic.service.runs import Contest
from ..envs.traffic.service.splits import frozen_services
from ..envs.traffic.service.task import Driving, failure_cost
from ..envs.traffic.service.units import AgentDriver, named_driver
from .entries import Entry
from .rung import Figures, Rung

_PRICE_KWH_PER_S, _LATE_S = 0.1, 60.0


def _run(entry: Entry | str, driving: Driving, split: str, part: slice) -> Figures:
    instances = frozen_services(split, part.stop)
    driver = (
        named_driver(entry)
        if isinstance(entry, str)
        else AgentDriver(entry.checked(driving.actions), driving)
    )
    own = Contest(instances).run(driver, _PRICE_KWH_PER_S)
    return {
        each.name: {
            "score": own["cost"][at],
            "forfeit": failure_cost(_PRICE_KWH_PER_S),
            "late": own["mean_late_s"][at] > _LATE_S,
            "unsafe": own["collided"][at],
            "failed": own["failed"][at],
            **{key: own[key][at] for key in ("mean_late_s", "drawn_kwh", "reused_kwh")},
        }
        for at, each in enumerate(instances)
    }


SERVICE = Rung(
    "service",
    f"kWh from the substations plus {_PRICE_KWH_PER_S:g} for each second late, for one arrival",
    "traffic/service",
    Driving,
    None,
    _run,
    ("adviser", "rule", "timetable", "flat_out"),
)

"""The papers' trains, and the lines of Lin et al. 2025."""

from dataclasses import replace

from .line import Limit, Line, Stop
from .train import Train, davis_from_specific

# The papers show the traction curve only as a picture, so the 8,800 kW rating stands in for it.
CRH3C = Train(
    "crh3c",
    536e3,
    200.0,
    350 / 3.6,
    *davis_from_specific(536e3, 0.79, 0.0064, 0.000115),
    traction_n=300e3,
    traction_power_w=8800e3,
    brake_n=536e3,
)

# Wang et al. 2024, Table I, as printed: per tonne and in m/s, which is very little drag for a metro
# train. The paper gives no length.
TYPE_D = Train(
    "type_d",
    378e3,
    186.0,
    45.8,
    *(378 * 9.888, 378 * 0.005, 378 * 0.00195),
    traction_n=420e3,
    brake_n=400e3,
)

# Level, because the line's gradients are unpublished.
JINAN = Line(
    "jinan",
    end_m=20_000.0,
    stops=(Stop(0.0, "Jinan West"), Stop(20_000.0, "Jinan")),
    limits=(Limit(0.0, 200 / 3.6),),
)

# The temporary limits of Table 8.
JINAN_TSR = (
    replace(JINAN, name="jinan_tsr")
    .with_limit(0.0, 3000.0, 150 / 3.6)
    .with_limit(17_000.0, 19_500.0, 160 / 3.6)
    .with_limit(19_500.0, 20_000.0, 120 / 3.6)
)

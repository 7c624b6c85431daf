"""The one simulator: trains that differ from their models, stepped in time under protection.

```text
sensors ─▶ estimator ─▶ driver ─▶ protection ─▶ actuators ─▶ true train
   ▲            ▲                     ▲                          │
   └────────────┴─ radio, signalling ─┴──────────────────────────┘
```

`plant` holds the truth, and `cab` all that a train knows. Only `step` joins the two.
"""

from .conditions import CONDITIONS, Conditions, Truth

__all__ = ["CONDITIONS", "Conditions", "Truth"]

"""Train, evaluate, simulate, sweeps and the command line: the only place that joins the rest."""

from ..compat import forwarding

__getattr__ = forwarding(__name__)

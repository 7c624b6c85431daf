"""Train, evaluate, simulate, sweeps and the command line: the only place that joins the rest."""

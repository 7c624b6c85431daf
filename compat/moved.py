"""Where released modules and names have gone, in alphabetical order and without `vcts.`.

A package takes its modules along. The package that lost a module, or the module that lost a
`module:name`, ends with `__getattr__ = forwarding(__name__)`. A name is listed under the module's
present path.
"""

MOVED = {
    "conf.composition": "workflows.composition",
    "conf.emu_config": "emu.settings",
    "conf.follower_config:WORKFLOW": "store.saved_follower:WORKFLOW",
    "conf.follower_config:trains_follower": "workflows.overrides:trains_follower",
    "conf.overrides": "workflows.overrides",
    "conf.scenario_files": "workflows.scenario_files",
    "conf.typed": "formats.typed",
    "controllers.drivers": "planning.drivers",
    "controllers.emu": "emu",
    "controllers.tracking.force_search:Problem": "controllers.tracking.force_search:ForceProblem",
    "controllers.tracking.qp:Programme": "controllers.tracking.qp:CondensedQp",
    "controllers.tracking.spacing": "planning.spacing",
    "convoy.power_units": "emu.power_units",
    "envs.leader.reference:fill_tables": "envs.leader.reference:fill_timings",
    "formats.running_log": "emu.running_log",
    "physics.couplers": "emu.couplers",
    "reports.emu": "emu",
    "store.saved_follower:with_follower": "workflows.scenario:with_follower",
    "trainers.checkpoints": "store.checkpoints",
    "trainers.cli": "workflows.cli",
    "trainers.comparison": "workflows.comparison",
    "trainers.console": "reports.console",
    "trainers.emu": "workflows.emu",
    "trainers.evaluate": "workflows.evaluate",
    "trainers.outcome": "workflows.outcome",
    "trainers.plans": "workflows.plans",
    "trainers.run_folder": "store.run_folder",
    "trainers.saved_follower": "store.saved_follower",
    "trainers.saved_run": "store.saved_run",
    "trainers.scenario": "workflows.scenario",
    "trainers.sets": "workflows.sets",
    "trainers.simulate": "workflows.simulate",
    "trainers.sweep": "workflows.sweep",
    "trainers.train": "workflows.train",
    "trainers.train_follower": "workflows.train_follower",
    "workflows.train:make_learner": "workflows.train_leader:make_learner",
    "workflows.train_follower:train_follower": "workflows.train:train",
}

modules:
  vcts.agents: []
  vcts.agents.curiosity: [Curiosity]
  vcts.agents.exploration: [Exploration]
  vcts.agents.learner: [Array, Network, Learner, EpisodeReturns, as_arrays]
  vcts.agents.networks: [Perceptron, QNetwork]
  vcts.agents.q_agent: [QAgent]
  vcts.agents.q_learning: [QLearning]
  vcts.agents.replay: [Singles, Flags, Step, Batch, Replay]
  vcts.agents.settings: [QSettings, Sb3DqnSettings, Sb3PpoSettings]
  vcts.agents.stable_baselines: [StableBaselines]
  vcts.agents.sum_tree: [Floats, Indices, SumTree]
  vcts.conf: []
  vcts.conf.composition: [SCHEMAS, composing, composed, checked, groups, as_input_error]
  vcts.conf.emu_config: [EmuConfig]
  vcts.conf.env_config: [EnvConfig]
  vcts.conf.evaluate_config: [DRIVERS, EvaluateConfig]
  vcts.conf.follower_config: [WORKFLOW, FollowerEnvConfig, FollowerTrainConfig, trains_follower]
  vcts.conf.leg_config: [Pairs, TemporaryLimit, WrittenLine, LegConfig]
  vcts.conf.overrides: [quoted, as_override]
  vcts.conf.reference_config: [Point, Phase, Reference]
  vcts.conf.scenario_files: [is_scenario_file, stored_scenario, warn_of_overruled]
  vcts.conf.simulate_config: [SIMULATIONS, LEARNED, AUTO, SimulateConfig, disturbance_options, with_disturbance,
    merged]
  vcts.conf.train_config: [AgentSettings, AGENTS, TrainConfig, require_seed]
  vcts.conf.typed: [T, typed, plain, flattened, unknown]
  vcts.controllers: []
  vcts.controllers.drivers: []
  vcts.controllers.drivers.conventional: [fastest, cruise, steady_run]
  vcts.controllers.drivers.course: [Course, on_time, is_punctual]
  vcts.controllers.drivers.driver: [Objective, Drive, Driver]
  vcts.controllers.drivers.grid: [Knots, choose_knots, add_corners, coarsen, refine, shifted]
  vcts.controllers.drivers.optimal: [optimal]
  vcts.controllers.drivers.programme: [Plan, Programme]
  vcts.controllers.drivers.receding: [mpc]
  vcts.controllers.emu: []
  vcts.controllers.emu.clustering: [Clusters, cluster]
  vcts.controllers.emu.gpc: [GpcSettings, Gpc]
  vcts.controllers.emu.identification: [LEAST_SAMPLES, IdentificationSettings, ModelSet, identify, usable_rows]
  vcts.controllers.emu.least_squares: [recursive_least_squares]
  vcts.controllers.emu.start: [PidSettings, Pid, SmoothStart]
  vcts.controllers.emu.switching: [Switch]
  vcts.controllers.emu.task: [UnitTask, UnitController]
  vcts.controllers.tracking: []
  vcts.controllers.tracking.adaptive_dmpc: [AdaptiveDmpcSettings, AdaptiveDmpc]
  vcts.controllers.tracking.adaptive_model: [AdaptiveModel, corrected]
  vcts.controllers.tracking.car_following: []
  vcts.controllers.tracking.car_following.fusion: [McfSettings, OpoMcfSettings, Fusion]
  vcts.controllers.tracking.car_following.horizon: [CarFollowingSettings, Horizon]
  vcts.controllers.tracking.car_following.models: [IDM, CACC, FVD, NAMES, PARAMETERS, FEED_FORWARD, SETTLING_S,
    idm, cacc, fvd, calibrated]
  vcts.controllers.tracking.car_following.moth_flame: [Found, msmfo, mfo, SEARCHES, single_models, wrapped,
    flame_count, chaotic_start]
  vcts.controllers.tracking.car_following.outlook: [train_ahead, add_limits, stopping_curve]
  vcts.controllers.tracking.car_following.prediction: [Choices, REAR, SPEED, CONTROL, LEAST, MOST, HIGHEST,
    POSITION, ACCELERATION, Problem, predict, cost, forecast]
  vcts.controllers.tracking.car_following.single: [IdmSettings, CaccSettings, FvdSettings]
  vcts.controllers.tracking.car_following.tuning: [parameter_range, optimised]
  vcts.controllers.tracking.dmpc: [DmpcSettings, Dmpc]
  vcts.controllers.tracking.force_search: [PLACE, PACE, LIMIT, BASE, LOWEST, HIGHEST, REAR, AHEAD_PACE,
    BEHIND_PLACE, BEHIND_PACE, MEAN_FORCE, MEAN_LOWEST, MEAN_HIGHEST, GRADE, GAIN, BOW, Problem, ramp_response,
    tabulate, price, search]
  vcts.controllers.tracking.guidance: [POSITION, SPEED, FORCE, DEMAND, LEAST, MOST, CEILING, FURTHEST,
    Guidance, expected_motion, extend, speed_ceiling]
  vcts.controllers.tracking.interface: [Plan, Task, Message, Observation, Command, Controller, Diagnostics,
    ControllerFactory, can_lead]
  vcts.controllers.tracking.linear: [Weights, ErrorModel, speed_band, error_model, regulator]
  vcts.controllers.tracking.lqr: [LqrSettings, Lqr]
  vcts.controllers.tracking.mpc: [MAX_HORIZON, QuadraticCost, MpcSettings, Mpc]
  vcts.controllers.tracking.names: [CONTROLLERS, controller_named]
  vcts.controllers.tracking.nmpc: [NmpcSettings, Nmpc]
  vcts.controllers.tracking.pid: [PidSettings, preview_cycles, Pid]
  vcts.controllers.tracking.pso_mpc: [PHASES, PsoMpcSettings, PsoMpc, phase_bounds, choose_horizons, rehearse]
  vcts.controllers.tracking.qp: [SLACK_WEIGHTS, Programme, condense, solve]
  vcts.controllers.tracking.smc: [SmcSettings, Smc]
  vcts.controllers.tracking.spacing: [Spacing, GAP, HEADWAY, OWN_BRAKING, AHEAD_BRAKING, CLOSING, wanted_gap,
    safe_distance_m]
  vcts.controllers.tracking.swarm: [Horizons, fly, search]
  vcts.convoy: []
  vcts.convoy.course: [Course, survey, retime, passing_times]
  vcts.convoy.disturbance: [BOUND, Disturbance, DISTURBANCES]
  vcts.convoy.envelope: [lowest_limits, speed_allowance_mps, speed_ceiling]
  vcts.convoy.estimator: [POSITION, SPEED, BIAS, GAIN, Estimator]
  vcts.convoy.link: [Link, Channel]
  vcts.convoy.loop: [Convoy, run_convoy]
  vcts.convoy.onboard: [Onboard]
  vcts.convoy.plan: [drivable_plan, timed_plan, rounded_plan]
  vcts.convoy.plant: [POSITION, SPEED, FORCE, GUST, MEASURED_POSITION, MEASURED_SPEED, DEMAND, Plant]
  vcts.convoy.power_units: [UnitsRun, run_units, trial_log]
  vcts.convoy.result: [TrainRun, ConvoyRun]
  vcts.convoy.safety: [CYCLE, LAG, LENGTH, MARGIN, POSITION_ERROR, SPEED_ERROR, GUST, WIND, NOMINAL, HEAVY,
    LIGHT, SHARP, SafetyLayer]
  vcts.convoy.settings: [MAX_FOLLOWERS, Safety, Reserve, Start, Emergency, ConvoySettings]
  vcts.envs: []
  vcts.envs.follower: []
  vcts.envs.follower.actions: [force_step_n]
  vcts.envs.follower.controllers: [AgentFollower, random_follower]
  vcts.envs.follower.correction: [PsoMpcCorrection]
  vcts.envs.follower.env: [FollowerEnv]
  vcts.envs.follower.episode: [Episode]
  vcts.envs.follower.observations: [Features, SCALES, BOUND, spaces, features, with_proposal]
  vcts.envs.follower.parallel: [Infos, FollowersParallelEnv]
  vcts.envs.follower.rendering: [draw]
  vcts.envs.follower.rewards: [TERMS, Standing, standing, reward_terms, has_stopped]
  vcts.envs.follower.settings: [FollowerWeights, FollowerSettings]
  vcts.envs.follower.task: [FollowerTask]
  vcts.envs.leader: []
  vcts.envs.leader.course: [stage_positions, lay_out]
  vcts.envs.leader.drivers: [Choose, drive, full_power, random_notches]
  vcts.envs.leader.env: [LeaderEnv]
  vcts.envs.leader.episode: [start, step, step_all, cell_levels]
  vcts.envs.leader.layout: [NOTCHES, LOWEST_TRACTION, Course, EDGE, GRADE, CEILING, FIRST_EDGE, BAND_EDGE,
    TOP_SPEED, RISE, AHEAD, FASTEST, COASTING, TO_BAND_EDGE, SUPERVISION, NET, PAPER_OBSERVATION, SPARSE,
    USUAL_TIME, USUAL_SPEED, USUAL_ENERGY, WEIGHTS, PROTECTION, REFERENCE, TIMED, INFO, REWARD_STOP, REWARD_TIME,
    REWARD_COMFORT, REWARD_ENERGY, SCHEDULED, TIME, POSITION, SPEED, ENERGY, OBJECTIVE, INTERVENED, BAND_LOW,
    BAND_HIGH, STAGE, ACCELERATION, DEPARTING, SLACK, COAST_LATENESS, OUTLOOK, DONE, LEVEL, SHARE, STATE_SIZE]
  vcts.envs.leader.observations: [Observation, BOUND, observation_size, look_ahead, observe]
  vcts.envs.leader.reference: [SPEED_LEVELS, NEVER_S, remaining_time, coasting_speed, consult, fill_tables]
  vcts.envs.leader.rendering: [draw]
  vcts.envs.leader.rewards: [mean_speed_needed, energy_outlook, score]
  vcts.envs.leader.settings: [SUPERVISIONS, RewardWeights, LeaderSettings]
  vcts.envs.leader.supervision: [Passage, supervise, cell_level]
  vcts.envs.leader.task: [LeaderTask]
  vcts.envs.leader.vector: [LeaderVectorEnv]
  vcts.formats: []
  vcts.formats.atomic: [replacing, write_text]
  vcts.formats.bounds: [MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MAX_SECTIONS, MAX_VALUES, MAX_ALIASED_VALUES,
    MAX_DEPTH, MAX_COLUMNS, MAX_SHEETS, MAX_VEHICLES, MAX_LINE_M]
  vcts.formats.documents: [NUMBER, Node, parse_json, new_key, too_deep, too_long]
  vcts.formats.draft: [Draft]
  vcts.formats.files: [read_bytes, decode]
  vcts.formats.messages: [show, listing, nearest, remark]
  vcts.formats.plausible: [plausible_train, ample_brake_n, force_curve]
  vcts.formats.railtoolkit: [read_path, read_train]
  vcts.formats.read: [read_line, read_train]
  vcts.formats.running_log: [FORMAT_VERSION, RunningLog, write_log, read_log]
  vcts.formats.short_train: [VERSION, KEYS, read_train]
  vcts.formats.stored: [FORMAT, VERSION, leg_to_json, leg_from_json, is_stored, read_leg]
  vcts.formats.tables: []
  vcts.formats.tables.assemble: [Section, read_line]
  vcts.formats.tables.cells: [reader, decimal_marks, plain_number, flag, stop_names, text_of]
  vcts.formats.tables.headers: [ROLES, OPPOSITE_SIGN, Header, parse_header, parse_unit, parse_title, misspelt_role]
  vcts.formats.tables.layout: [PROPERTIES, EXAMPLES, Column, Table, find_tables, no_header]
  vcts.formats.tables.sheets: [Cell, Row, Sheet, read_csv, read_folder, is_workbook, read_workbook]
  vcts.formats.ttobench: [TRACK_KEYS, TRAIN_KEYS, read_track, read_train]
  vcts.formats.units: [Unit, LENGTH, SPEED, GRADIENT, MASS, FORCE, POWER, SHARE, ACCELERATION, DAVIS_B,
    DAVIS_C, KMH, PERMIL, find_unit, require_unit, choices, SETTINGS, Units]
  vcts.formats.yaml_tree: [parse_yaml]
  vcts.physics: []
  vcts.physics.braking: [braking_curve]
  vcts.physics.catalogue: [CRH3C, TYPE_D, JINAN, JINAN_TSR]
  vcts.physics.couplers: [Formation, CoupledMotion]
  vcts.physics.errors: [InputError, require_positive, require_count]
  vcts.physics.forces: [GRAVITY, WEIGHT, INERTIA, DAVIS_A, DAVIS_B, DAVIS_C, TRACTION, POWER, BRAKE, REGENERATIVE,
    REGENERATIVE_POWER, DECELERATION, TRACTION_EFFICIENCY, REGENERATIVE_EFFICIENCY, TRACTION_POINTS, BRAKE_POINTS,
    CURVES, Model, resistance, resistance_slope, max_traction, max_regenerative, max_brake, wheel_force,
    clip_force, electrical_force]
  vcts.physics.jit: [Function, kernel, lean_kernel]
  vcts.physics.leg: [Cells, Leg]
  vcts.physics.line: [Array, Limit, Gradient, Curve, Tunnel, Stop, Line, section_at]
  vcts.physics.motion: [acceleration, force_for, midway_speed, step_distance, step_time]
  vcts.physics.symbolic: [Expression, resistance, acceleration, force_for, max_traction, max_regenerative,
    max_brake, step_time]
  vcts.physics.track: [START, GRADE, HEAD, LIMIT, TUNNEL_N_PER_KN_PER_M, build_track, grade_at, mean_grade,
    head_at]
  vcts.physics.train: [ForceCurve, Train, davis_from_specific]
  vcts.physics.trajectory: [Trajectory]
  vcts.reports: []
  vcts.reports.analyses: []
  vcts.reports.analyses.analysis: [Analysis]
  vcts.reports.analyses.coupling: [COUPLED_M, COUPLED_MPS, LATE_SHARE, CouplingFigures, coupling_figures,
    coupling, speed_change]
  vcts.reports.analyses.cruise: [CruiseFigures, cruise_figures, cruise, Sets]
  vcts.reports.analyses.metro: [TrackingFigures, tracking_errors, tracking_figures, metro]
  vcts.reports.analyses.names: [ANALYSES]
  vcts.reports.analyses.whole_set: [string_stability, own_optimum]
  vcts.reports.convoy: []
  vcts.reports.convoy.marks: [ConvoyMarks, usual_marks]
  vcts.reports.convoy.measures: [Measure, SAFETY, SPACING, PEAK_SPACING, ENERGY, MEASURES]
  vcts.reports.convoy.plots: [shown_trains, run_plots, diagnostic_plots, named_axis, comparison_plots,
    along_set_plots]
  vcts.reports.convoy.report: [convoy_tables, convoy_sections]
  vcts.reports.convoy.results: [TrainFigures, ConvoyResult, write_convoy]
  vcts.reports.csv_files: [Value, Row, FORMAT_VERSION, write_rows, leg_columns, encodable, TrajectoryFolder]
  vcts.reports.emu: []
  vcts.reports.emu.report: [SPEED_ERROR_KMH, SPACING_ERROR_M, emu_table, emu_sections]
  vcts.reports.emu.results: [CONTROLLER, START_S, EmuResult, write_emu]
  vcts.reports.grouping: [Result, Key, grouped]
  vcts.reports.judge: [JOULES_PER_KWH, STANDSTILL_MPS, Figures, figures, handle_levels, columns]
  vcts.reports.leader: []
  vcts.reports.leader.plots: [Looks, looks_of, profile_plots, profile_image, energy_plot, gap_plot, learning_plots]
  vcts.reports.leader.report: [leader_table, leader_section]
  vcts.reports.leader.results: [LeaderResult, LearningCurve, seed_groups, seed_gaps, write_leader]
  vcts.reports.leader.seeds: [ENOUGH_SEEDS, interquartile_mean, bootstrap_interval]
  vcts.reports.page: []
  vcts.reports.page.document: [Fold, Block, Section, write_report, write_plot]
  vcts.reports.page.drawing: [svg, picture, pixels]
  vcts.reports.page.line_plots: [KMH, limit_series, speed_axis, altitude_strip, staircase]
  vcts.reports.page.plots: [PALETTE, INK, GREY, Style, MARKERS, Axis, Series, Strip, Plot, look]
  vcts.reports.page.tables: [Mark, exceeds, Missed, Cell, Column, Table, number, with_unit]
  vcts.trainers: []
  vcts.trainers.checkpoints: [FORMAT_VERSION, save, opened]
  vcts.trainers.cli: [train, evaluate, simulate, main]
  vcts.trainers.comparison: [compare, learning_curves]
  vcts.trainers.console: [results, bars, notices, quiet]
  vcts.trainers.devices: [require_device, prepare_torch]
  vcts.trainers.emu: [emu]
  vcts.trainers.evaluate: [evaluate]
  vcts.trainers.follower_validation: [follower_env, FollowerExaminer]
  vcts.trainers.interrupts: [deferred_signals]
  vcts.trainers.outcome: [FAILED, BAD_INPUT, INTERRUPTED, reported]
  vcts.trainers.plans: [Trip, driven_trip, written_trip]
  vcts.trainers.run_folder: [Config, FORMAT_VERSION, RunFolder]
  vcts.trainers.saved_follower: [LEADER, load_follower, open_follower, with_follower]
  vcts.trainers.saved_run: [PRETRAINED, Policy, load_policy, open_policy, training_runs]
  vcts.trainers.scenario: [departures, leg_and_run]
  vcts.trainers.sets: [Departure, run_sets, follow_policy]
  vcts.trainers.simulate: [simulate]
  vcts.trainers.sweep: [Workflow, sweep]
  vcts.trainers.tensorboard_log: [TensorBoardLog]
  vcts.trainers.train: [train, resume, make_learner]
  vcts.trainers.train_follower: [train_follower, go_on]
  vcts.trainers.training: [Examiner, History, train_to_the_end]
  vcts.trainers.validation: [LeaderExaminer]
names:
  vcts.agents:QLearning:
    arguments: [envs, settings, total_steps, seed, device=]
    attributes: [advance, agent, envs, load_state_dict, metrics, policy, state_dict, steps, total_steps]
    methods:
      advance: [self, until_step]
      load_state_dict: [self, state]
      metrics: [self]
      policy: [self]
      state_dict: [self]
  vcts.agents:QSettings:
    arguments: [curiosity=, prioritized=, dueling=, double=, hidden=, learning_rate=, final_learning_rate=,
      discount=, return_steps=, reward_scale=, huber_delta=, environments=, steps_per_update=, batch_size=,
      replay_capacity=, warmup_steps=, target_period=, initial_epsilon=, final_epsilon=, exploration_share=,
      longest_hold=, priority_exponent=, initial_importance_exponent=, curiosity_scale=, curiosity_period=,
      curiosity_features=]
    attributes: [batch_size, curiosity, curiosity_features, curiosity_period, curiosity_scale, discount,
      double, dueling, environments, exploration_share, final_epsilon, final_learning_rate, hidden, huber_delta,
      initial_epsilon, initial_importance_exponent, learning_rate, longest_hold, prioritized, priority_exponent,
      replay_capacity, return_steps, reward_scale, steps_per_update, target_period, warmup_steps]
    methods: {}
  vcts.controllers.drivers:Drive:
    arguments: [trajectory, intervention_share=]
    attributes: [intervention_share, trajectory]
    methods: {}
  vcts.controllers.drivers:Driver:
    arguments: ['*args', '**kwargs']
    attributes: [__call__]
    methods:
      __call__: [self, scheduled_s, /]
  vcts.controllers.drivers:Objective: {}
  vcts.controllers.drivers:cruise:
    arguments: [leg]
  vcts.controllers.drivers:fastest:
    arguments: [leg]
  vcts.controllers.drivers:mpc:
    arguments: [leg, objective=, horizon_m=]
  vcts.controllers.drivers:optimal:
    arguments: [leg, objective=]
  vcts.controllers.tracking:CONTROLLERS:
    keys: [pso_mpc, mpc, dmpc, nmpc, pid, lqr, smc, adaptive_dmpc, idm, cacc, fvd, mcf_dmpc, opo_mcf_dmpc]
  vcts.controllers.tracking:Command:
    arguments: [force_n, forecast=, failed=]
    attributes: [failed, force_n, forecast]
    methods: {}
  vcts.controllers.tracking:Controller:
    arguments: ['*args', '**kwargs']
    attributes: [__call__]
    methods:
      __call__: [self, observation, /]
  vcts.controllers.tracking:ControllerFactory: {}
  vcts.controllers.tracking:Diagnostics: {}
  vcts.controllers.tracking:Message:
    arguments: [sent_s, position_m, speed_mps, forecast, traction_share=, parked=]
    attributes: [forecast, parked, position_m, sent_s, speed_mps, traction_share]
    methods: {}
  vcts.controllers.tracking:Observation:
    arguments: [time_s, position_m, speed_mps, force_n, command_n, min_force_n, max_force_n, gain=, disturbance_n=,
      permitted_mps=, ahead=, behind=]
    attributes: [ahead, behind, command_n, disturbance_n, force_n, gain, max_force_n, min_force_n, permitted_mps,
      position_m, speed_mps, time_s]
    methods: {}
  vcts.controllers.tracking:Plan:
    arguments: [cycle_s, position_m, speed_mps]
    attributes: [cycle_s, duration_s, motion, position_m, speed_mps, time_s, trajectory]
    methods:
      trajectory: [self, leg]
  vcts.controllers.tracking:Spacing:
    arguments: [gap_m=, headway_s=, braking_mps2=, ahead_braking_mps2=, closing_mps2=]
    attributes: [ahead_braking_mps2, braking_mps2, closing_mps2, gap_m, headway_s, terms, wanted_m]
    methods:
      wanted_m: [self, speed_mps, ahead_mps]
  vcts.controllers.tracking:Task:
    arguments: [leg, plan, index, trains, spacing, margin_m, max_jerk_mps3, lag_s, ceiling, seed]
    attributes: [ceiling, cycle_s, index, lag_s, leg, margin_m, max_change_n, max_jerk_mps3, place_m,
      plan, response, seed, spacing, trains]
    methods: {}
  vcts.controllers.tracking:controller_named:
    arguments: [name]
  vcts.controllers.tracking:expected_motion:
    arguments: [message, plan, time_s, steps]
  vcts.controllers.tracking:safe_distance_m:
    arguments: [train, margin_m, speed_mps, ahead_mps]
  vcts.convoy:Convoy:
    arguments: [leg, plan, controller=, settings=, leader=]
    attributes: [done, force_n, interventions, leg, observations, plan, position_m, proposal_n, result,
      settings, speed_mps, step, time_s]
    methods:
      proposal_n: [self, train]
      result: [self]
      step: [self, forces_n=]
  vcts.convoy:ConvoyRun:
    arguments: [leg, plan, settings, trains, emergency_s=]
    attributes: [emergency_s, gap_m, leg, plan, safe_distance_m, safety_margin_m, settings, spacing_error_m,
      trains]
    methods:
      gap_m: [self, follower]
      safe_distance_m: [self, follower]
      safety_margin_m: [self, follower]
      spacing_error_m: [self, follower]
  vcts.convoy:ConvoySettings:
    arguments: [followers=, cycle_s=, max_jerk_mps3=, duration_s=, seed=, spacing=, link=, disturbance=,
      safety=, reserve=, start=, emergency=]
    attributes: [cycle_s, disturbance, duration_s, emergency, followers, link, max_jerk_mps3, require_margin,
      reserve, safety, seed, spacing, start, trains]
    methods:
      require_margin: [self, name, gap_m]
  vcts.convoy:DISTURBANCES:
    keys: [none, light, heavy]
  vcts.convoy:Disturbance:
    arguments: [mass_spread=, resistance_spread=, davis_factors=, traction_shares=, lag_s=, position_noise_m=,
      speed_noise_mps=, gust_mps=, gust_s=, wind_mps2=, wind_period_s=, acceleration_noise_mps2=, acceleration_bias_mps2=]
    attributes: [acceleration_bias_mps2, acceleration_noise_mps2, davis_factors, draw, gust_mps, gust_s,
      lag_s, mass_spread, position_noise_m, push_mps2, resistance_spread, speed_noise_mps, traction_share,
      traction_shares, varied, wind_mps2, wind_period_s]
    methods:
      draw: [self, model, index, rng]
      traction_share: [self, index]
      varied: [self, model, mass, resistance]
  vcts.convoy:Emergency:
    arguments: [time_s=, leg_share=, train=]
    attributes: [leg_share, time_s, train]
    methods: {}
  vcts.convoy:Link:
    arguments: [delay=, jitter_s=, loss=, burst_s=, blackout_starts_s=, blackout_s=]
    attributes: [blackout_s, blackout_starts_s, burst_s, delay, jitter_s, loss, silent]
    methods:
      silent: [self, time_s]
  vcts.convoy:Plan:
    arguments: [cycle_s, position_m, speed_mps]
    attributes: [cycle_s, duration_s, motion, position_m, speed_mps, time_s, trajectory]
    methods:
      trajectory: [self, leg]
  vcts.convoy:Reserve:
    arguments: [traction=, brake=]
    attributes: [brake, traction]
    methods: {}
  vcts.convoy:Safety:
    arguments: [enabled=, margin_m=]
    attributes: [enabled, margin_m]
    methods: {}
  vcts.convoy:Spacing:
    arguments: [gap_m=, headway_s=, braking_mps2=, ahead_braking_mps2=, closing_mps2=]
    attributes: [ahead_braking_mps2, braking_mps2, closing_mps2, gap_m, headway_s, terms, wanted_m]
    methods:
      wanted_m: [self, speed_mps, ahead_mps]
  vcts.convoy:Start:
    arguments: [positions_m=, gaps_m=, speeds_mps=]
    attributes: [gaps_m, positions_m, speeds_mps]
    methods: {}
  vcts.convoy:TrainRun:
    arguments: [trajectory, train, place_m, solve_s, failed_solves, interventions, diagnostics]
    attributes: [diagnostics, failed_solves, interventions, place_m, solve_s, train, trajectory]
    methods: {}
  vcts.convoy:drivable_plan:
    arguments: [leg, run, settings=, arrival_s=]
  vcts.convoy:run_convoy:
    arguments: [leg, plan, controller=, settings=, leader=]
  vcts.convoy:timed_plan:
    arguments: [time_s, speed_mps, start_m=, cycle_s=]
  vcts.envs:AgentFollower:
    arguments: [act, settings=, assisted=]
    attributes: [__call__, act, assisted, leads, settings]
    methods:
      __call__: [self, task]
  vcts.envs:FollowerEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, assisted, convoy, metadata, observation_space, render, render_mode, reset,
      step, task, train]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
  vcts.envs:FollowerSettings:
    arguments: [decision_s=, action_mps3=, correction_mps3=, episode_s=, start_error_m=, weights=]
    attributes: [action_mps3, correction_mps3, decision_cycles, decision_s, episode_s, full_mps3, start_error_m,
      weights]
    methods:
      decision_cycles: [self, cycle_s]
      full_mps3: [self, assisted]
  vcts.envs:FollowerTask:
    arguments: [leg=, times=, leader=, convoy=, settings=]
    attributes: [convoy, draw, leader, leg, plan, settings, times]
    methods:
      draw: [self, rng, options]
      plan: [self, scheduled_s]
  vcts.envs:FollowerWeights:
    arguments: [spacing=, speed=, comfort=, energy=, safety=, stop=]
    attributes: [comfort, energy, safety, spacing, speed, stop]
    methods: {}
  vcts.envs:FollowersParallelEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, agents, convoy, metadata, observation_space, possible_agents, render, render_mode,
      reset, state, state_space, step, task]
    methods:
      action_space: [self, agent]
      observation_space: [self, agent]
      render: [self]
      reset: [self, seed=, options=]
      state: [self]
      step: [self, actions]
  vcts.envs:LeaderEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, metadata, observation_space, render, render_mode, reset, step, task, trajectory]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
      trajectory: [self]
  vcts.envs:LeaderSettings:
    arguments: [supervision=, objective=, observation=, reward=, weights=, step_m=, cell_m=]
    attributes: [cell_m, objective, observation, reward, step_m, supervision, weights]
    methods: {}
  vcts.envs:LeaderTask:
    arguments: [leg=, times=, settings=]
    attributes: [course, fixed_timetables, leg, settings, spaces, times, trained_range]
    methods:
      fixed_timetables: [self, options]
      spaces: [self]
  vcts.envs:PsoMpcCorrection:
    arguments: [env]
    attributes: [observation, observation_space]
    methods:
      observation: [self, observation]
  vcts.envs:RewardWeights:
    arguments: [stop=, time=, comfort=, energy=]
    attributes: [comfort, energy, stop, time]
    methods: {}
  vcts.formats:Units:
    arguments: [position=, speed=, gradient=, radius=]
    attributes: [get, gradient, position, radius, require, speed]
    methods:
      get: [self, setting]
      require: [self, setting, place]
  vcts.formats:leg_from_json:
    arguments: [text, source]
  vcts.formats:leg_to_json:
    arguments: [leg]
  vcts.formats:read_line:
    arguments: [source, '*', path=, units=]
  vcts.formats:read_train:
    arguments: [source, '*', length_m=]
  vcts.physics:CRH3C: {}
  vcts.physics:Curve:
    arguments: [start_m, entry_per_m, exit_per_m]
    attributes: [entry_per_m, exit_per_m, start_m]
    methods: {}
  vcts.physics:Gradient:
    arguments: [start_m, slope]
    attributes: [slope, start_m]
    methods: {}
  vcts.physics:InputError:
    arguments: []
    attributes: []
    methods: {}
  vcts.physics:JINAN: {}
  vcts.physics:JINAN_TSR: {}
  vcts.physics:Leg:
    arguments: [line, train, index=, curve_constant_m=, average_grade=]
    attributes: [average_grade, cells, curve_constant_m, drive, end_m, fastest, fastest_s, index, length_m,
      limit, line, require_feasible, start_m, track, train]
    methods:
      cells: [self, cell_m=, breaks=, brake_share=]
      drive: [self, cells, levels=]
      limit: [self, position_m]
      require_feasible: [self, scheduled_s]
  vcts.physics:Limit:
    arguments: [start_m, speed_mps]
    attributes: [speed_mps, start_m]
    methods: {}
  vcts.physics:Line:
    arguments: [name, end_m, stops, limits, gradients=, curves=, tunnels=, altitude_m=]
    attributes: [altitude, altitude_m, curves, end_m, gradients, limits, name, reversed, start_m, stops,
      tunnels, with_limit]
    methods:
      altitude: [self, position_m]
      reversed: [self]
      with_limit: [self, start_m, end_m, speed_mps]
  vcts.physics:Stop:
    arguments: [position_m, name=]
    attributes: [name, position_m]
    methods: {}
  vcts.physics:Train:
    arguments: [name, mass_kg, length_m, max_speed_mps, davis_a_n, davis_b_ns_per_m, davis_c_ns2_per_m2,
      traction_n, brake_n, traction_power_w=, traction_curve=, brake_curve=, regenerative_n=, regenerative_power_w=,
      max_deceleration_mps2=, rotating_mass_factor=, traction_efficiency=, regenerative_efficiency=]
    attributes: [brake_curve, brake_n, davis_a_n, davis_b_ns_per_m, davis_c_ns2_per_m2, inertia_kg, length_m,
      mass_kg, max_deceleration_mps2, max_speed_mps, model, name, regenerative_efficiency, regenerative_n,
      regenerative_power_w, rotating_mass_factor, traction_curve, traction_efficiency, traction_n, traction_power_w]
    methods: {}
  vcts.physics:Trajectory:
    arguments: [time_s, position_m, speed_mps, force_n]
    attributes: [force_n, position_m, speed_mps, time_s]
    methods: {}
  vcts.physics:Tunnel:
    arguments: [start_m, end_m]
    attributes: [end_m, start_m]
    methods: {}
  vcts.reports:Axis:
    arguments: [quantity, unit, low=, high=, log_beyond=, least_span=, whole=, names=]
    attributes: [high, label, least_span, log_beyond, low, names, quantity, unit, whole]
    methods: {}
  vcts.reports:Column:
    arguments: [name, unit=, digits=, signed=]
    attributes: [digits, name, show, signed, unit]
    methods:
      show: [self, cell]
  vcts.reports:Figures:
    arguments: [time_s, arrived, stop_error_m, energy_kwh, net_kwh, overspeed_mps, mean_jerk_mps3, peak_jerk_mps3]
    attributes: [arrived, energy_kwh, mean_jerk_mps3, net_kwh, overspeed_mps, peak_jerk_mps3, stop_error_m,
      time_s]
    methods: {}
  vcts.reports:Fold:
    arguments: [title, blocks, opened=]
    attributes: [blocks, opened, title]
    methods: {}
  vcts.reports:Mark:
    arguments: [name, wanted, measured, met, where=]
    attributes: [at_least, at_most, measured, met, name, wanted, where]
    methods:
      at_least: [cls, name, limit, unit, cases]
      at_most: [cls, name, limit, unit, cases]
  vcts.reports:Plot:
    arguments: [title, x, y, series, caption=, strips=, places=, wide=]
    attributes: [caption, legend, panels, places, series, strips, title, wide, x, y]
    methods: {}
  vcts.reports:Section:
    arguments: [title, blocks, marks=]
    attributes: [blocks, marks, title]
    methods: {}
  vcts.reports:Series:
    arguments: [label, x, y, style=, colour=, marker=, band=, weight=]
    attributes: [band, colour, label, marker, style, weight, x, y]
    methods: {}
  vcts.reports:Strip:
    arguments: [y, series, lanes=, height_px=]
    attributes: [height_px, lanes, series, y]
    methods: {}
  vcts.reports:Table:
    arguments: [title, columns, rows, caption=, grouped=]
    attributes: [caption, columns, for_terminal, grouped, only, rows, starts_group, texts, title, without_empty]
    methods:
      for_terminal: [self, caption=]
      only: [self, '*names']
      starts_group: [self, row]
      texts: [self, row]
      without_empty: [self]
  vcts.reports:figures:
    arguments: [leg, trajectory, mark_m=, cycle_s=]
  vcts.reports:write_plot:
    arguments: [path, plot, width_px=]
  vcts.reports:write_report:
    arguments: [path, title, sections, facts]
  vcts.trainers.cli:evaluate:
    arguments: []
  vcts.trainers.cli:main:
    arguments: [name, words]
  vcts.trainers.cli:simulate:
    arguments: []
  vcts.trainers.cli:train:
    arguments: []
  vcts.trainers:Policy:
    arguments: [task, name, agent, seed, network, history]
    attributes: [__call__, act, agent, history, name, network, seed, task]
    methods:
      __call__: [self, scheduled_s, /]
      act: [self, observation]
  vcts.trainers:load_follower:
    arguments: [run, checkpoint=]
  vcts.trainers:load_policy:
    arguments: [run, checkpoint=]
environments: [vcts/Leader-v0, vcts/Follower-v0, vcts/PsoMpcFollower-v0]
settings:
  train: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo, env=follower,
    env=jinan, env=jinan_tsr, env=line, env=pso_mpc_follower, experiment=paper, env.track, env.train,
    env.path, env.leg, env.reverse, env.times, env.objective, env.temporary_limits, env.units.position,
    env.units.speed, env.units.gradient, env.units.radius, env.train_length_m, env.average_grade, env.curve_constant_m,
    env.supervision, env.observation, env.reward, env.weights.stop, env.weights.time, env.weights.comfort,
    env.weights.energy, env.step_m, env.cell_m, agent.name, agent.curiosity, agent.prioritized, agent.dueling,
    agent.double, agent.hidden, agent.learning_rate, agent.final_learning_rate, agent.discount, agent.return_steps,
    agent.reward_scale, agent.huber_delta, agent.environments, agent.steps_per_update, agent.batch_size,
    agent.replay_capacity, agent.warmup_steps, agent.target_period, agent.initial_epsilon, agent.final_epsilon,
    agent.exploration_share, agent.longest_hold, agent.priority_exponent, agent.initial_importance_exponent,
    agent.curiosity_scale, agent.curiosity_period, agent.curiosity_features, steps, validation_steps,
    checkpoint_seconds, followers, seed, device, out, resume]
  train agent=sb3_dqn: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo,
    env=follower, env=jinan, env=jinan_tsr, env=line, env=pso_mpc_follower, experiment=paper, env.track,
    env.train, env.path, env.leg, env.reverse, env.times, env.objective, env.temporary_limits, env.units.position,
    env.units.speed, env.units.gradient, env.units.radius, env.train_length_m, env.average_grade, env.curve_constant_m,
    env.supervision, env.observation, env.reward, env.weights.stop, env.weights.time, env.weights.comfort,
    env.weights.energy, env.step_m, env.cell_m, agent.name, agent.hidden, agent.learning_rate, agent.final_learning_rate,
    agent.discount, agent.return_steps, agent.reward_scale, agent.environments, agent.steps_per_update,
    agent.batch_size, agent.replay_capacity, agent.warmup_steps, agent.target_period, agent.initial_epsilon,
    agent.final_epsilon, agent.exploration_steps, steps, validation_steps, checkpoint_seconds, followers,
    seed, device, out, resume]
  train agent=sb3_ppo: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo,
    env=follower, env=jinan, env=jinan_tsr, env=line, env=pso_mpc_follower, experiment=paper, env.track,
    env.train, env.path, env.leg, env.reverse, env.times, env.objective, env.temporary_limits, env.units.position,
    env.units.speed, env.units.gradient, env.units.radius, env.train_length_m, env.average_grade, env.curve_constant_m,
    env.supervision, env.observation, env.reward, env.weights.stop, env.weights.time, env.weights.comfort,
    env.weights.energy, env.step_m, env.cell_m, agent.name, agent.hidden, agent.learning_rate, agent.final_learning_rate,
    agent.discount, agent.gae_lambda, agent.reward_scale, agent.environments, agent.rollout_steps, agent.batch_size,
    agent.epochs, agent.clip_range, agent.entropy_weight, steps, validation_steps, checkpoint_seconds,
    followers, seed, device, out, resume]
  train env=follower: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo,
    disturbance=heavy, disturbance=light, disturbance=none, env=follower, env=jinan, env=jinan_tsr, env=line,
    env=pso_mpc_follower, env.track, env.train, env.path, env.leg, env.reverse, env.times, env.objective,
    env.temporary_limits, env.units.position, env.units.speed, env.units.gradient, env.units.radius, env.train_length_m,
    env.average_grade, env.curve_constant_m, env.decision_s, env.action_mps3, env.correction_mps3, env.episode_s,
    env.start_error_m, env.weights.spacing, env.weights.speed, env.weights.comfort, env.weights.energy,
    env.weights.safety, env.weights.stop, env.assisted, agent.name, agent.hidden, agent.learning_rate,
    agent.final_learning_rate, agent.discount, agent.gae_lambda, agent.reward_scale, agent.environments,
    agent.rollout_steps, agent.batch_size, agent.epochs, agent.clip_range, agent.entropy_weight, steps,
    validation_steps, checkpoint_seconds, followers, seed, device, out, resume, run, link.delay, link.jitter_s,
    link.loss, link.burst_s, link.blackout_starts_s, link.blackout_s, disturbance.mass_spread, disturbance.resistance_spread,
    disturbance.davis_factors, disturbance.traction_shares, disturbance.lag_s, disturbance.position_noise_m,
    disturbance.speed_noise_mps, disturbance.gust_mps, disturbance.gust_s, disturbance.wind_mps2, disturbance.wind_period_s,
    disturbance.acceleration_noise_mps2, disturbance.acceleration_bias_mps2, spacing.gap_m, spacing.headway_s,
    spacing.braking_mps2, spacing.ahead_braking_mps2, spacing.closing_mps2, safety.enabled, safety.margin_m]
  evaluate: [env=follower, env=jinan, env=jinan_tsr, env=line, env=pso_mpc_follower, env.track, env.train,
    env.path, env.leg, env.reverse, env.times, env.objective, env.temporary_limits, env.units.position,
    env.units.speed, env.units.gradient, env.units.radius, env.train_length_m, env.average_grade, env.curve_constant_m,
    env.supervision, env.observation, env.reward, env.weights.stop, env.weights.time, env.weights.comfort,
    env.weights.energy, env.step_m, env.cell_m, run, checkpoint, drivers, seed, out]
  simulate: [disturbance=heavy, disturbance=light, disturbance=none, scenario=coupling, scenario=cruise,
    scenario=emergency_stop, scenario=emu, scenario=jinan, scenario=jinan_tsr, scenario=line, scenario=metro,
    scenario=speed_change, followers, cycle_s, max_jerk_mps3, duration_s, seed, spacing.gap_m, spacing.headway_s,
    spacing.braking_mps2, spacing.ahead_braking_mps2, spacing.closing_mps2, link.delay, link.jitter_s,
    link.loss, link.burst_s, link.blackout_starts_s, link.blackout_s, disturbance.mass_spread, disturbance.resistance_spread,
    disturbance.davis_factors, disturbance.traction_shares, disturbance.lag_s, disturbance.position_noise_m,
    disturbance.speed_noise_mps, disturbance.gust_mps, disturbance.gust_s, disturbance.wind_mps2, disturbance.wind_period_s,
    disturbance.acceleration_noise_mps2, disturbance.acceleration_bias_mps2, safety.enabled, safety.margin_m,
    reserve.traction, reserve.brake, start.positions_m, start.gaps_m, start.speeds_mps, emergency.time_s,
    emergency.leg_share, emergency.train, name, about, env.track, env.train, env.path, env.leg, env.reverse,
    env.times, env.objective, env.temporary_limits, env.units.position, env.units.speed, env.units.gradient,
    env.units.radius, env.train_length_m, env.average_grade, env.curve_constant_m, reference.driver, reference.phases,
    reference.points_s_kmh, reference.points_m_kmh, reference.start_m, reference.start_kmh, reference.drivable,
    run, follower_run, controller, leader, controllers.pso_mpc.position_weight, controllers.pso_mpc.speed_weight,
    controllers.pso_mpc.jerk_weight, controllers.pso_mpc.longest_horizon, controllers.pso_mpc.particles,
    controllers.pso_mpc.iterations, controllers.pso_mpc.window_s, controllers.pso_mpc.swarm_speed_weight,
    controllers.pso_mpc.swarm_position_weight, controllers.pso_mpc.swarm_seed, controllers.pso_mpc.terminal_cost,
    controllers.mpc.position_weight, controllers.mpc.speed_weight, controllers.mpc.jerk_weight, controllers.mpc.horizon,
    controllers.mpc.control_horizon, controllers.mpc.terminal_cost, controllers.mpc.hold_short, controllers.dmpc.position_weight,
    controllers.dmpc.speed_weight, controllers.dmpc.jerk_weight, controllers.dmpc.horizon, controllers.dmpc.control_horizon,
    controllers.dmpc.terminal_cost, controllers.dmpc.hold_short, controllers.dmpc.behind_weight, controllers.nmpc.position_weight,
    controllers.nmpc.speed_weight, controllers.nmpc.jerk_weight, controllers.nmpc.horizon, controllers.nmpc.control_horizon,
    controllers.nmpc.terminal_cost, controllers.nmpc.hold_short, controllers.nmpc.max_iterations, controllers.pid.proportional_per_s2,
    controllers.pid.integral_per_s3, controllers.pid.derivative_per_s, controllers.pid.preview_s, controllers.lqr.position_weight,
    controllers.lqr.speed_weight, controllers.lqr.jerk_weight, controllers.smc.slope_per_s, controllers.smc.reaching_per_s,
    controllers.smc.switching_mps2, controllers.smc.boundary_mps, controllers.smc.preview_s, controllers.adaptive_dmpc.adaptation,
    controllers.adaptive_dmpc.adaptation_rate, controllers.adaptive_dmpc.horizon, controllers.adaptive_dmpc.step_s,
    controllers.adaptive_dmpc.position_weight, controllers.adaptive_dmpc.speed_weight, controllers.adaptive_dmpc.comfort_weight,
    controllers.adaptive_dmpc.behind_weight, controllers.adaptive_dmpc.breach_weight, controllers.adaptive_dmpc.particles,
    controllers.adaptive_dmpc.iterations, controllers.adaptive_dmpc.own_pull, controllers.adaptive_dmpc.swarm_pull,
    controllers.adaptive_dmpc.first_inertia, controllers.adaptive_dmpc.last_inertia, controllers.idm.parameters,
    controllers.idm.step_s, controllers.idm.horizon, controllers.idm.brake_share, controllers.idm.offset_resistance,
    controllers.cacc.parameters, controllers.cacc.step_s, controllers.cacc.horizon, controllers.cacc.brake_share,
    controllers.cacc.offset_resistance, controllers.fvd.parameters, controllers.fvd.step_s, controllers.fvd.horizon,
    controllers.fvd.brake_share, controllers.fvd.offset_resistance, controllers.mcf_dmpc.parameters, controllers.mcf_dmpc.step_s,
    controllers.mcf_dmpc.horizon, controllers.mcf_dmpc.brake_share, controllers.mcf_dmpc.offset_resistance,
    controllers.mcf_dmpc.control_horizon, controllers.mcf_dmpc.speed_weight, controllers.mcf_dmpc.spacing_weight,
    controllers.mcf_dmpc.control_weight, controllers.mcf_dmpc.change_weight, controllers.mcf_dmpc.terminal_weight,
    controllers.mcf_dmpc.search, controllers.mcf_dmpc.moths, controllers.mcf_dmpc.iterations, controllers.mcf_dmpc.single_model_start,
    controllers.opo_mcf_dmpc.parameters, controllers.opo_mcf_dmpc.step_s, controllers.opo_mcf_dmpc.horizon,
    controllers.opo_mcf_dmpc.brake_share, controllers.opo_mcf_dmpc.offset_resistance, controllers.opo_mcf_dmpc.control_horizon,
    controllers.opo_mcf_dmpc.speed_weight, controllers.opo_mcf_dmpc.spacing_weight, controllers.opo_mcf_dmpc.control_weight,
    controllers.opo_mcf_dmpc.change_weight, controllers.opo_mcf_dmpc.terminal_weight, controllers.opo_mcf_dmpc.search,
    controllers.opo_mcf_dmpc.moths, controllers.opo_mcf_dmpc.iterations, controllers.opo_mcf_dmpc.single_model_start,
    controllers.opo_mcf_dmpc.reach, marks.stop_error_m, marks.arrival_error_s, marks.energy_above_plan_percent,
    marks.peak_jerk_mps3, marks.mean_spacing_error_m, marks.max_spacing_error_m, marks.min_safety_margin_m,
    marks.min_gap_m, marks.overspeed_mps, case, analyses, simulation, emu.cars, emu.stiffness_n_per_m,
    emu.damping_ns_per_m, emu.samples, emu.identification.radius, emu.identification.max_models, emu.identification.forgetting,
    emu.gpc.prediction_horizon, emu.gpc.control_horizon, emu.gpc.jerk_weight_s4, emu.gpc.sharing_weight_s2,
    emu.gpc.rounds, emu.gpc.switching_window, emu.gpc.noise_filter, emu.pid.proportional_per_s, emu.pid.integral_per_s2,
    emu.pid.derivative, emu.pid.window, emu.pid.lasting, emu.pid.tolerance_mps, emu.compare, log, out]
columns:
  evaluate:
    leader.csv: [driver, scheduled_s, time_s, stop_error_m, energy_kwh, optimum_kwh, gap_percent, overspeed_mps,
      mean_jerk_mps3, intervention_share, trajectory, arrived, objective, net_kwh, optimum_net_kwh, gap_base_kwh,
      optimum_trajectory, run, agent, seed, line, from_stop, to_stop, format_version]
    summary.csv: [agent, scheduled_s, seeds, gap_iqm_percent, gap_low_percent, gap_high_percent, gap_min_percent,
      gap_max_percent, energy_iqm_kwh, worst_stop_error_m, earliest_arrival_s, latest_arrival_s, worst_overspeed_mps,
      note, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  simulate:
    convoy.csv: [controller, train, scheduled_s, time_s, stop_error_m, energy_kwh, plan_kwh, mean_spacing_error_m,
      max_spacing_error_m, min_safety_margin_m, overspeed_mps, peak_jerk_mps3, mean_solve_ms, trajectory,
      interventions, failed_solves, min_gap_m, net_kwh, arrived, stop_planned, place_m, inertia_kg, safety_layer,
      margin_m, seed, line, from_stop, to_stop, case, format_version]
    own_optimum.csv: [controller, case, scheduled_s, train, mass_kg, optimum_kwh, gap_percent, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  cruise:
    convoy.csv: [controller, train, scheduled_s, time_s, stop_error_m, energy_kwh, plan_kwh, mean_spacing_error_m,
      max_spacing_error_m, min_safety_margin_m, overspeed_mps, peak_jerk_mps3, mean_solve_ms, trajectory,
      interventions, failed_solves, min_gap_m, net_kwh, arrived, stop_planned, place_m, inertia_kg, safety_layer,
      margin_m, seed, line, from_stop, to_stop, case, format_version]
    cruise.csv: [controller, case, train, final_speed_kmh, final_speed_error_kmh, peak_speed_kmh, settled_km,
      inside_wanted_gap_m, peak_jerk_mps3, mean_jerk_mps3, adaptation, search_ms, first_prediction_error_kmh,
      first_prediction_error_m, late_prediction_error_kmh, late_prediction_error_m, least_late_prediction_error_kmh,
      learned_s, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  coupling:
    convoy.csv: [controller, train, scheduled_s, time_s, stop_error_m, energy_kwh, plan_kwh, mean_spacing_error_m,
      max_spacing_error_m, min_safety_margin_m, overspeed_mps, peak_jerk_mps3, mean_solve_ms, trajectory,
      interventions, failed_solves, min_gap_m, net_kwh, arrived, stop_planned, place_m, inertia_kg, safety_layer,
      margin_m, seed, line, from_stop, to_stop, case, format_version]
    coupling.csv: [controller, case, train, seed, coupled_s, speed_deviation_mps, late_speed_deviation_mps,
      spacing_deviation_m, late_spacing_deviation_m, search_ms, idm_chosen_percent, cacc_chosen_percent,
      fvd_chosen_percent, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  speed_change:
    convoy.csv: [controller, train, scheduled_s, time_s, stop_error_m, energy_kwh, plan_kwh, mean_spacing_error_m,
      max_spacing_error_m, min_safety_margin_m, overspeed_mps, peak_jerk_mps3, mean_solve_ms, trajectory,
      interventions, failed_solves, min_gap_m, net_kwh, arrived, stop_planned, place_m, inertia_kg, safety_layer,
      margin_m, seed, line, from_stop, to_stop, case, format_version]
    speed_change.csv: [controller, case, train, seed, coupled_s, speed_deviation_mps, late_speed_deviation_mps,
      spacing_deviation_m, late_spacing_deviation_m, search_ms, idm_chosen_percent, cacc_chosen_percent,
      fvd_chosen_percent, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  metro:
    convoy.csv: [controller, train, scheduled_s, time_s, stop_error_m, energy_kwh, plan_kwh, mean_spacing_error_m,
      max_spacing_error_m, min_safety_margin_m, overspeed_mps, peak_jerk_mps3, mean_solve_ms, trajectory,
      interventions, failed_solves, min_gap_m, net_kwh, arrived, stop_planned, place_m, inertia_kg, safety_layer,
      margin_m, seed, line, from_stop, to_stop, case, format_version]
    metro.csv: [controller, case, mean_speed_error_mps, mean_position_error_m, input_cost_mn2s, stop_error_m,
      peak_traction_kn, peak_brake_kn, peak_force_rate_kn_per_s, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  emu:
    convoy.csv: [controller, train, scheduled_s, time_s, stop_error_m, energy_kwh, plan_kwh, mean_spacing_error_m,
      max_spacing_error_m, min_safety_margin_m, overspeed_mps, peak_jerk_mps3, mean_solve_ms, max_speed_error_kmh,
      lowest_speed_error_kmh, highest_speed_error_kmh, max_coupler_tension_n, max_coupler_compression_n,
      handover_s, net_kwh, arrived, place_m, inertia_kg, trajectory, stop_planned, seed, line, from_stop,
      to_stop, format_version]
    identification_log.csv: [time_s, speed_0_mps, speed_1_mps, speed_2_mps, force_0_n, force_1_n, force_2_n,
      format_version]
    models.csv: [model, unit, samples, centre_n, a, b_0_mps_per_n, b_1_mps_per_n, b_2_mps_per_n, offset_mps,
      format_version]
    tracking.csv: [time_s, reference_mps, model, coupler_1_n, coupler_2_n, format_version]
    variants.csv: [variant, max_speed_error_kmh, rms_speed_error_kmh, start_speed_error_kmh, max_spacing_error_m,
      max_coupler_force_n, peak_jerk_mps3, energy_kwh, handover_s, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
follower_actions: [-0.01929644120477404, -0.03445120435991651, -0.015105671407138636, 0.0057097387885633]

# Inner workings of the release that have no successor. None was exported or in the manual.
# A name that has a successor belongs in compat/moved.py instead.
vcts.controllers.drivers.grid: [Knots, choose_knots, coarsen, refine]  # Plans use every cell now.
vcts.envs.leader.layout: [  # Offsets into flat arrays, which are records now.
  EDGE, GRADE, CEILING, FIRST_EDGE, BAND_EDGE, TOP_SPEED, RISE, AHEAD, FASTEST, COASTING,
  TO_BAND_EDGE, SUPERVISION, NET, PAPER_OBSERVATION, SPARSE, USUAL_TIME, USUAL_SPEED, USUAL_ENERGY,
  WEIGHTS, PROTECTION, REFERENCE, TIMED, REWARD_STOP, REWARD_TIME, REWARD_COMFORT, REWARD_ENERGY,
  SCHEDULED, TIME, POSITION, SPEED, ENERGY, OBJECTIVE, INTERVENED, BAND_LOW, BAND_HIGH, STAGE,
  ACCELERATION, DEPARTING, SLACK, COAST_LATENESS, OUTLOOK, DONE, LEVEL, SHARE, STATE_SIZE]
vcts.formats.plausible: [force_curve]  # A step of the readers, which take any pair of units now.
vcts.formats.tables.cells: [stop_names, text_of]  # Steps of the reader of tables.
vcts.formats.tables.headers: [ROLES]
vcts.formats.tables.layout: [EXAMPLES, find_tables, no_header]
vcts.physics.forces: [CURVES]  # An offset.
# The rest are offsets as well, and a kernel that filled an array by them.
vcts.controllers.tracking.car_following.outlook: [train_ahead]
vcts.controllers.tracking.car_following.prediction: [
  ACCELERATION, CONTROL, HIGHEST, LEAST, MOST, POSITION, REAR, SPEED]
vcts.controllers.tracking.force_search: [
  AHEAD_PACE, BASE, BEHIND_PACE, BEHIND_PLACE, BOW, GAIN, GRADE, HIGHEST, LIMIT, LOWEST, MEAN_FORCE,
  MEAN_HIGHEST, MEAN_LOWEST, PACE, PLACE, REAR]
vcts.controllers.tracking.guidance: [CEILING, DEMAND, FORCE, FURTHEST, LEAST, MOST, POSITION, SPEED]
vcts.controllers.tracking.spacing: [AHEAD_BRAKING, CLOSING, GAP, HEADWAY, OWN_BRAKING]
vcts.convoy.estimator: [BIAS, GAIN, POSITION, SPEED]
vcts.convoy.plant: [DEMAND, FORCE, GUST, MEASURED_POSITION, MEASURED_SPEED, POSITION, SPEED]
vcts.convoy.safety: [
  CYCLE, GUST, HEAVY, LAG, LENGTH, LIGHT, MARGIN, NOMINAL, POSITION_ERROR, SHARP, SPEED_ERROR, WIND]

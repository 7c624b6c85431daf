# Inner workings of the release that have no successor. None was exported or in the manual.
# A name that has a successor belongs in compat/moved.py instead.
vcts.envs.leader.layout: [  # Offsets into flat arrays, which are records now.
  EDGE, GRADE, CEILING, FIRST_EDGE, BAND_EDGE, TOP_SPEED, RISE, AHEAD, FASTEST, COASTING,
  TO_BAND_EDGE, SUPERVISION, NET, PAPER_OBSERVATION, SPARSE, USUAL_TIME, USUAL_SPEED, USUAL_ENERGY,
  WEIGHTS, PROTECTION, REFERENCE, TIMED, REWARD_STOP, REWARD_TIME, REWARD_COMFORT, REWARD_ENERGY,
  SCHEDULED, TIME, POSITION, SPEED, ENERGY, OBJECTIVE, INTERVENED, BAND_LOW, BAND_HIGH, STAGE,
  ACCELERATION, DEPARTING, SLACK, COAST_LATENESS, OUTLOOK, DONE, LEVEL, SHARE, STATE_SIZE]
vcts.formats.plausible: [force_curve]  # A step of the readers, which take any pair of units now.
vcts.physics.forces: [CURVES]  # An offset.

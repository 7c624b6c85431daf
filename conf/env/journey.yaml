# For evaluate.py: all the legs of env.track, with dwells. env.times is for the whole journey.
supervision: timed

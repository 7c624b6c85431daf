# vcts/Lines-v0: invented legs, or with env.track and env.train your own.
supervision: timed

# Your own line: give env.track and env.train. Without env.times: the fastest run plus 15%.
supervision: timed

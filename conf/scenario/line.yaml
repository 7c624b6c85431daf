# @package _global_
# Your own line: give env.track and env.train, or a run. Without env.times: the timetables of
# `run`, or else the fastest run plus 15%.
name: line

# @package _global_
# Without env.times: the timetables of `run`, or else the paper's 840, 900, 960 and 1020 s.
name: jinan
about: Jinan West to Jinan, as in Lin et al. 2025.
env:
  track: jinan
  train: crh3c

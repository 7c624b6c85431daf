# @package _global_
name: emergency_stop
about: The set leaves from rest, and on the way one train brakes fully, without warning.
env:
  track: jinan
  train: crh3c
reference:
  driver: fastest
emergency:
  leg_share: 0.5

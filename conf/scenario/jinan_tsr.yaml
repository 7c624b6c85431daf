# @package _global_
name: jinan_tsr
about: Jinan West to Jinan under the temporary speed limits of Lin et al. 2025, Table 8.
env:
  track: jinan_tsr
  train: crh3c
  times: [600]

# Jinan West to Jinan, with the four timetables of Lin et al. 2025.
track: jinan
train: crh3c
times: [840, 900, 960, 1020]
supervision: reference

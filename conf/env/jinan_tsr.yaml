# The same line under the temporary speed limits of Lin et al. 2025, Table 8.
track: jinan_tsr
train: crh3c
times: [600]
supervision: reference

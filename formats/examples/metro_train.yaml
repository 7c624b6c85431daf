# An invented six-car metro train, to go with the line `metro`.
version: 1
name: metro
mass_t: 265
length_m: 118
max_speed_kmh: 80
rotating_mass_factor: 1.07
traction_curve_kmh_kn: [[0, 310], [38, 310], [50, 236], [65, 160], [80, 108]]
brake_kn: 170
regenerative_kn: 240
regenerative_power_kw: 3900
max_deceleration_mps2: 1.0
davis_n_per_kn_kmh: [1.9, 0.012, 0.00045]
traction_efficiency_percent: 85
regenerative_efficiency_percent: 70

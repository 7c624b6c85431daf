# An invented four-car electric multiple unit, to go with the line `hilly`.
version: 1
name: regional
mass_t: 168
length_m: 82
max_speed_kmh: 160
rotating_mass_factor: 1.08
traction_kn: 180
traction_power_kw: 2200
brake_kn: 110
regenerative_kn: 130
regenerative_power_kw: 2200
max_deceleration_mps2: 0.8
davis_kn_kmh: [2.1, 0.014, 0.00042]
traction_efficiency_percent: 86
regenerative_efficiency_percent: 75

# The train and the limits of scenario=metro, on a leg, a profile and a wind that are not reported.
base: metro
name: metro_tuning
env:
  track: {name: a 2.4 km leg, length_m: 2400}
reference:
  phases:
    - {speed_kmh: 55, rate_mps2: 0.65, hold_m: 350}
    - {speed_kmh: 76, rate_mps2: 0.5, fill: true}
    - {speed_kmh: 40, rate_mps2: 0.55, hold_m: 200}
    - {speed_kmh: 0, rate_mps2: 0.65}
case: [level, gradients, wind]
cases:
  gradients: &gradients
    env:
      track:
        gradients_m_permil: [[200, -10], [550, 15], [1000, 0], [1350, -18], [1750, 10], [2150, -4]]
  wind:
    <<: *gradients
    disturbance: {wind_mps2: 0.06, wind_period_s: 70}

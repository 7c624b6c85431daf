%YAML 1.2
---
schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains:
  - id: freight
    name: An invented stone train, to go with the line `branch`
    formation: [locomotive, hopper, hopper, hopper, hopper, hopper, hopper, hopper, hopper]
vehicles:
  - id: locomotive
    name: Four-axle diesel locomotive
    vehicle_type: traction unit
    power_type: diesel
    length: 19.5
    mass: 84
    mass_traction: 84
    speed_limit: 120
    a_braking: -0.3
    rotation_mass: 1.1
    base_resistance: 2.6
    air_resistance: 5.2
    tractive_effort: [[0, 250000], [25, 240000], [40, 160000], [60, 107000], [80, 80000], [120, 52000]]
  - id: hopper
    name: Bogie hopper wagon
    vehicle_type: freight
    length: 14.2
    mass: 22
    load_limit: 58
    speed_limit: 100
    rotation_mass: 1.04
    base_resistance: 1.3
    air_resistance: 3.1

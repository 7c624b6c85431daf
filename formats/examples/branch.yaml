%YAML 1.2
---
schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2024.07"
paths:
  - id: branch
    description: An invented branch line that climbs to a quarry
    characteristic_sections:
      - {position: 0, speed: 40, resistance: 0}
      - {position: 900, speed: 80, resistance: 4}
      - {position: 3200, resistance: 9}
      - {position: 5600, speed: 60, resistance: 2}
      - {position: 6800, speed: 80, resistance: -5}
      - {position: 8900, resistance: 6}
      - {position: 11300, speed: 40, resistance: 0}
      - {position: 12000, speed: 40}

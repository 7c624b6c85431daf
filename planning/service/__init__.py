"""The traffic of a network: timetables from a frequency, their conflicts, and generated cases."""

"""Further sections that a scenario can ask for, most of them a paper's own figures."""

"""The kinds of task: `table` has a row for each, and the other modules have their recipes."""

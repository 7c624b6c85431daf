# Written by `python -m benchmarks.tune_rule adviser`.
worth: 1.001
onward: 1.295
following: 0.657
clearing: 0.738
early_s: 0.482
sharing_early_s: 5.776
doubt_s: 10.12
weight: 0.647
spare_cost: 0.014
spare_share: 0.642

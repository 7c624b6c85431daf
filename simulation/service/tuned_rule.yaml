# By the price of a second in kWh. Written by `python -m benchmarks.tune_rule`.
0.1:
  early_s: -0.723
  cruise: 0.833
  worth: 1.284
  onward: 0.621
  horizon: 5.168
  following: 0.155
  buffer: 0.136
  after_leaving_s: 9.616
  after_stopping_s: -3.336
  reuse: 0.891
  early_for_reuse_s: 2.927
  trust: 0.177
0.3:
  early_s: -1.347
  cruise: 0.895
  worth: 1.148
  onward: 0.862
  horizon: 6.748
  following: 0.147
  buffer: 0.287
  after_leaving_s: 5.263
  after_stopping_s: -3.24
  reuse: 0.6
  early_for_reuse_s: 9.902
  trust: 0.333

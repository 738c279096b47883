format: 1
description: A destination's daily flow of wagons, and the flow above which it earns its own trains.
time_unit: h
parameters:
  mean_flow: {value: 180, unit: wagons a day, source: published, min: 1}
  variation: {value: 37.7 / 180, source: published, min: 0.01, max: 0.3, note: s.d. over the mean}
  threshold: {value: 200, unit: wagons a day, source: published, min: 1}
  train_size: {value: 51, unit: wagons, source: assumed, min: 2}
let:
  spread: variation * mean_flow
  # While a train collects, the track holds (train_size - 1) / 2 wagons on average.
  accumulation: 12 * (train_size - 1)
  hours_saved: accumulation / threshold
functions:
  share_below(flow): normal_cdf((flow - mean_flow) / spread)

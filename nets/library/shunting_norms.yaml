# Time norms for shunting, in minutes. Any net gets them with "use: shunting_norms".
# The formulas are those of Yelovoy and Potylkin (2016), table 1; the coefficients that the paper
# leaves open come from teaching material on 1520 mm railways.
format: 1
description: Time norms for collecting, sorting and moving wagons, in minutes.
parameters:
  collecting_per_track: {value: 1.8, unit: min, source: published, min: 0}
  collecting_per_wagon: {value: 0.3, unit: min, source: published, min: 0}
  sorting_per_cut: {value: 0.71, unit: min, source: assumed, min: 0, note: on the flat}
  sorting_per_wagon: {value: 0.34, unit: min, source: assumed, min: 0, note: on the flat}
  speed_change: {value: 2.44, unit: s per km/h, source: assumed, min: 0, note: a light locomotive}
  speed_change_per_wagon: {value: 0.1, unit: s per km/h, source: assumed, min: 0}
functions:
  collecting(tracks, wagons): collecting_per_track * tracks + collecting_per_wagon * wagons
  sorting(cuts, wagons): sorting_per_cut * cuts + sorting_per_wagon * wagons
  half_run(wagons, metres, speed):
    ((speed_change + speed_change_per_wagon * wagons) * speed / 2 + 3.6 * metres / speed) / 60

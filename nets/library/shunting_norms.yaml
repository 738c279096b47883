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
  # The paper's regressions for spotting wagons at a siding's loading fronts. "metres" is the length
  # of all its tracks. Without a standing track, the wagons' term is negative below five tracks.
  spotting_with_standing_track(tracks, groups, wagons, group, metres, fronts):
    collecting_per_track * (tracks + 1) + sorting_per_cut * (groups + 1)
    + (wagons * (collecting_per_wagon + sorting_per_wagon)
    + group * groups * (2 * collecting_per_wagon + sorting_per_wagon))
    * (0.0131 * tracks + 0.0368) * (0.0745 * fronts + 0.7612)
    + 1.3 * tracks / fronts * (0.0552 * metres / tracks + 7.6169) * (0.3074 * fronts + 0.0779)
  spotting_without_standing_track(tracks, groups, wagons, group, metres, fronts):
    collecting_per_track * (groups + 1) + sorting_per_cut * (tracks + 1)
    + (2 * wagons * (collecting_per_wagon + sorting_per_wagon)
    + group * (groups * (collecting_per_wagon + sorting_per_wagon) + sorting_per_wagon))
    * (0.0289 * tracks - 0.1345) * (1.4091 - 0.1713 * fronts)
    + (0.087 * metres / tracks + 10.215) * (0.1609 * fronts + 0.4369)

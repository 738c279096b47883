# The paper prints its formulas but no worked example, so every value here is assumed.
format: 1
description: A private siding, and the time that one delivery to it takes.
time_unit: min
use: shunting_norms
parameters:
  wagons_per_day: {value: 50, source: assumed, min: 0.01, note: for each siding}
  standing_track: {value: true, source: assumed}
  siding_tracks: {value: 5, source: assumed, min: 5}
  siding_length: {value: 600, unit: m, source: assumed, min: 0, note: all its tracks together}
  fronts: {value: 3, source: assumed, min: 1, max: 8}
  groups: {value: 3, source: assumed, min: 0}
  group_size: {value: 4, unit: wagons, source: assumed, min: 0}
  distance: {value: 1500, unit: m, source: assumed, min: 0}
  speed: {value: 15, unit: km/h, source: assumed, min: 1}
functions:
  spotting(wagons, standing): if(standing,
    spotting_with_standing_track(siding_tracks, groups, wagons, group_size, siding_length, fronts),
    spotting_without_standing_track(siding_tracks, groups, wagons, group_size, siding_length, fronts))
  # There, spotting, and back with as many wagons (formula 6).
  cycle(wagons, standing): 2 * half_run(wagons, distance, speed) + spotting(wagons, standing)

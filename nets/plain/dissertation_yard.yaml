# A reconstruction: the dissertation's drawings are lost and its operation times are not printed.
# A finite supply, fixed splits, dedicated resources and counters are what its claims imply.
format: 1
name: dissertation_yard
description: The marshalling yard for one day, in the form whose properties the dissertation lists.
time_unit: min
use: dissertation
parameters:
  reception_tracks: {value: 5, source: assumed, min: 0}
  arrival_crews: {value: 2, source: assumed, min: 0}
  hump_locomotives: {value: 2, source: assumed, min: 0}
  bundles: {value: 3, source: published, min: 1, note: appendix В}
  forming_locomotives: {value: 1, source: assumed, min: 0, note: for each sorting track}
  departure_crews: {value: 2, source: assumed, min: 0}
  hump_cycle: {value: 11 + 4 + (6.8 / 57 + 0.06) * train_size, unit: min, source: assumed, min: 0}
  moving: {value: 11 + 0.114 * train_size, unit: min, source: assumed, min: 0}
let:
  flows: '["priority", "ordinary"]'
functions:
  # The wagons of one train that roll onto one track.
  cut(flow, b): (part_of(train_size, flow) + bundles - b) // bundles
tags: {station: yard}
modules:
  inspection:
    net: parts/operation.yaml
    set: {name: '"arrival inspection"', wagons: train_size, channels: arrival_crews, time: arrival_inspection * train_size}
    join: {done: humping.waiting}
  humping:
    net: parts/operation.yaml
    set: {name: '"humping"', by: '"hump_locomotive"', wagons: train_size, channels: hump_locomotives, time: hump_cycle}
  bundle_$b.$flow:
    for: [b in 1..bundles, flow in flows]
    if: cut(flow, b) > 0
    net: parts/operation.yaml
    set:
      name: '"forming"'
      by: '"forming_locomotive"'
      wagons: train_size
      channels: forming_locomotives
      time: if(flow == "priority", sorting_a_train + collecting(3, train_size), collecting(1, train_size)) + moving
    join: {done: departure.waiting}
    tags: {flow: $flow}
  departure:
    net: parts/operation.yaml
    set: {name: '"departure inspection"', wagons: train_size, channels: departure_crews, time: departure_inspection * train_size}
places:
  expected: {tokens: trains, pending: true, label: Trains still to come}
  at_signal: {holds: wagon, pending: true, label: At the signal, tags: {wait: reception track}}
  free_tracks: {tokens: reception_tracks, resource: true, label: Reception tracks}
  sent: {holds: wagon, label: "Counter: wagons sent to the port"}
transitions:
  arrive:
    in: expected
    out: {at_signal: train_size}
    duration: exponential(gap)
    servers: 1
    label: A train arrives
  receive:
    in: {at_signal: train_size, free_tracks: 1}
    out: {inspection.waiting: train_size}
    duration: entering
    label: Receive
    tags: {operation: reception}
  split:
    in: {humping.done: train_size}
    out:
      free_tracks: 1
      bundle_$b.$flow.waiting:
        for: [b in 1..bundles, flow in flows]
        if: cut(flow, b) > 0
        weight: cut(flow, b)
    label: Split among the tracks
  depart:
    in: {departure.done: train_size}
    out: {sent: train_size}
    label: Depart
    tags: {train: transfer}
simulate: {replications: 10}
# The twelve properties claimed in §3.4.
expect:
  safe: false
  bounded: true
  quasi_live: true
  pure: true
  marked: true
  static_conflict_free: true
  conservative: false
  homogeneous: true
  connected: true
  structurally_bounded: true
  extended_simple: true
  covered_by_t_invariants: false

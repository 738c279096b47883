format: 1
name: yard/through
description: Through trains, which are inspected on a reception track and leave as they came.
time_unit: min
use: ../library/yard_tables.yaml
tags: {station: yard, flow: through}
modules:
  line:
    net: ../parts/line.yaml
    set:
      trains: where(listed, listed.flow == "through")
      random_trains: if(listed, 0, trains_a_day * if(alone, 1, through_share))
      every: repeat_every
      shape: rates
    join: {at_signal: at_signal}
places:
  free_tracks: {units: 'track_names("reception", reception_tracks)', resource: true, label: Reception tracks}
  free_crews: {tokens: arrival_crews, shifts: 'roster("arrival crews", arrival_crews)', resource: true,
    label: Arrival crews}
  at_signal: {holds: train, capacity: approach, label: Through train at the signal, tags: {wait: reception track}}
  received: {holds: train, label: Through train received, tags: {wait: arrival crew}}
  inspected: {holds: train, label: Through train ready, tags: {wait: throat}}
transitions:
  receive:
    in: [at_signal, free_tracks]
    out: received
    duration: entering
    closed: [closures_of("throat"), passenger_trains]
    at_closing: avoid
    priority: 1
    label: Receive a through train
    tags: {operation: reception}
  inspect:
    in: [received, free_crews]
    out: [inspected, free_crews]
    duration: about(departure_inspection * train.size)
    priority: 1
    label: Inspect a through train
    tags: {operation: departure inspection}
  depart:
    in: inspected
    out: free_tracks
    duration: leaving
    closed: [closures_of("throat"), passenger_trains]
    at_closing: avoid
    label: A through train leaves
    tags: {operation: departure, milestone: departed}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

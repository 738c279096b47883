format: 1
name: yard/hump
description: A yard's reception tracks, arrival inspection and hump.
time_unit: min
use: ../library/yard_tables.yaml
tags: {station: yard}
modules:
  line:
    net: ../parts/line.yaml
    set: {trains: 'where(listed, listed.flow == "ordinary")', every: repeat_every, shape: rates,
      random_trains: "if(listed, 0, trains_a_day * (1 - through_share))"}
    join: {at_signal: at_signal}
places:
  free_tracks: {units: 'track_names("reception", reception_tracks)', resource: true, label: Reception tracks}
  free_crews: {tokens: arrival_crews, shifts: 'roster("arrival crews", arrival_crews)', resource: true,
    label: Arrival crews}
  free_locomotives:
    tokens: hump_locomotives
    shifts: roster("hump locomotives", hump_locomotives)
    failures: {between: between_failures, repair: about(60 * repair)}
    resource: true
    label: Hump locomotives
  free_hump: {tokens: 1, resource: true, label: The hump}
  at_signal: {holds: train, capacity: approach, label: At the entry signal, tags: {wait: reception track}}
  received: {holds: train, label: Received, tags: {wait: arrival crew}}
  inspected: {holds: train, label: Inspected, tags: {wait: hump locomotive}}
  at_hump: {holds: train, label: Ready to hump, tags: {wait: hump}}
  humped: {holds: wagon, capacity: longest_arrival, label: Rolling down, tags: {wait: room on the track}}
transitions:
  receive:
    in: [at_signal, free_tracks]
    out: received
    duration: entering
    closed: [closures_of("throat"), passenger_trains]
    at_closing: avoid
    label: Receive a train
    tags: {operation: reception}
  inspect:
    in: [received, free_crews]
    out: [inspected, free_crews]
    duration: about(arrival_inspection * train.size)
    label: Arrival inspection
    tags: {operation: arrival inspection}
  run_in:
    in: [inspected, free_locomotives]
    out: at_hump
    duration: about(run_in)
    label: Run in behind the train
    tags: {operation: run-in}
  hump:
    in: [at_hump, free_hump]
    out: {humped: train.size, free_hump: 1, free_locomotives: 1, free_tracks: 1}
    duration: about(push + (humping + trimming) * train.size)
    closed: closures_of("hump")
    at_closing: pause
    label: Hump the train
    tags: {operation: humping}
  roll_away: {if: alone, in: humped, ends: wagon, label: To the sorting tracks}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

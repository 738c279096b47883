format: 1
name: hump
description: Reception tracks, arrival inspection and humping at the marshalling yard.
time_unit: min
use: yard_traffic
parameters:
  reception_tracks: {value: 5, source: assumed, min: 0}
  arrival_crews: {value: 2, source: assumed, min: 0}
  hump_locomotives: {value: 2, source: assumed, min: 0}
  run_in: {value: 11, unit: min, source: assumed, min: 0}
  push: {value: 4, unit: min, source: assumed, min: 0}
  humping: {value: 6.8 / 57, unit: min a wagon, source: assumed, min: 0}
  trimming: {value: 0.06, unit: min a wagon, source: assumed, min: 0}
tags: {station: yard}
modules:
  line:
    net: parts/arrivals.yaml
    set: {streams: '["all"]', schedule: timetable, listed: listed_trains}
    join: {at_signal_all_*: at_signal_*}
places:
  free_tracks: {tokens: reception_tracks, resource: true, label: Reception tracks}
  free_crews: {tokens: arrival_crews, resource: true, label: Arrival crews}
  free_locomotives:
    {tokens: hump_locomotives, holds: hump_locomotive, resource: true, label: Hump locomotives}
  pushing: {holds: hump_locomotive, label: Locomotive behind a train, tags: {wait: hump}}
  free_hump: {tokens: 1, resource: true, label: The hump}
  # Humping stops while wagons of earlier trains cannot get onto their tracks.
  hump_room: {tokens: max(arriving_sizes), resource: false, label: Room below the hump}
  humped: {holds: wagon, pending: true, label: Rolling down}
transitions:
  roll_away: {if: alone, in: humped, out: hump_room, ends: wagon, label: To the sorting tracks}
repeat:
  - for: k in arriving_sizes
    places:
      at_signal_$k: {holds: wagon, pending: true, label: $k at the signal, tags: {wait: reception track}}
      received_$k: {holds: wagon, pending: true, label: $k received, tags: {wait: arrival crew}}
      inspected_$k: {holds: wagon, pending: true, label: $k inspected, tags: {wait: hump locomotive}}
      at_hump_$k: {holds: wagon, pending: true, label: $k at the hump, tags: {wait: hump}}
    transitions:
      receive_$k:
        in: {at_signal_$k: k, free_tracks: 1}
        out: {received_$k: k, line.line_room: 1}
        duration: entering
        queue: signal
        label: Receive $k wagons
        tags: {operation: reception}
      inspect_$k:
        in: {received_$k: k, free_crews: 1}
        out: {inspected_$k: k, free_crews: 1}
        duration: about(arrival_inspection * k)
        queue: inspection
        label: Inspect $k wagons
        tags: {operation: arrival inspection}
      run_in_$k:
        in: {inspected_$k: k, free_locomotives: 1}
        out: {at_hump_$k: k, pushing: 1}
        duration: about(run_in)
        queue: locomotive
        label: Run in behind $k wagons
        tags: {operation: run-in}
      hump_$k:
        in: {at_hump_$k: k, pushing: 1, free_hump: 1, hump_room: k}
        out: {humped: k, free_locomotives: 1, free_hump: 1, free_tracks: 1}
        duration: about(push + (humping + trimming) * k)
        queue: hump
        label: Hump $k wagons
        tags: {operation: humping}
simulate: {until: horizon(finite), warmup: settling(finite), replications: 10}
expect: {bounded: true, jam: false, deadlock: finite, live: not finite}

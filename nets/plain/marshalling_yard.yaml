format: 1
name: marshalling_yard
description: Odesa-Sortuvalna, from the arrival of port wagons to their transfer trains.
time_unit: min
use: yard_traffic
modules:
  hump: hump.yaml
  sorting:
    net: sorting_tracks.yaml
    join: {humped: hump.humped, hump_room: hump.hump_room}
repeat:
  - for: flow in flows
    if: count(formed_sizes(flow))
    transitions:
      hand_over_$(flow)_$k:
        for: k in formed_sizes(flow)
        if: alone
        in: {sorting.sent_$(flow)_$k: k}
        out: sorting.released
        ends: wagon
        label: To the port station
        tags: {station: line, flow: $flow}
    dwell:
      $flow: {of: wagon, to: sorting.depart_$(flow)_*, tags: {station: yard, flow: $flow}}
dwell:
  all: {of: wagon, to: sorting.depart_*, label: Stay in the yard, tags: {station: yard}}
simulate: {until: horizon(finite), warmup: settling(finite), replications: 10}
expect: {bounded: true, jam: false, deadlock: finite, live: not finite}

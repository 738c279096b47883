# A hump yard. What is particular to it stands in its workbook; see docs/nets.md for the sheets.
#   petri simulate FILE    dwell, waits and loads        petri check FILE    can it jam?
#   petri list FILE        its parameters and tables     petri view FILE     see it work
format: 1
name: yard
description: Any hump yard, from its formation plan, traffic and shifts.
time_unit: min
use: library/yard_tables.yaml
modules:
  hump: yard/hump.yaml
  through:
    if: arrives("through", through_share)
    net: yard/through.yaml
    join: {free_tracks: hump.free_tracks, free_crews: hump.free_crews}
  sorting:
    net: yard/sorting_tracks.yaml
    join: {humped: hump.humped}
  departure:
    net: yard/departure.yaml
    join: {formed_*: sorting.formed_*, forming_locomotives: sorting.free_locomotives}
transitions:
  hand_over_$flow:
    for: flow in leaving_flows
    if: alone
    in: departure.arrived_$flow
    label: Hand the train over
    tags: {station: line, flow: $flow}
dwell:
  sorted: {of: wagon, to: departure.depart_*, over: 60 * long_stay, label: Wagons that are sorted, tags: {station: yard}}
  urgent:
    if: some_urgent and own_tracks
    of: wagon
    from: sorting.roll_in_urgent_*
    to: departure.depart_*
    label: Urgent wagons, from the hump
  through:
    if: arrives("through", through_share)
    of: wagon
    to: through.depart
    label: Wagons in through trains
    tags: {station: yard, flow: through}
  $flow:
    for: flow in leaving_flows
    if: alone and count(leaving_flows) > 1
    of: wagon
    to: departure.depart_$flow*
    label: Wagons in $flow trains
    tags: {station: yard, flow: $flow}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

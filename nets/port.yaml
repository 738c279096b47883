# A port station. What is particular to it stands in its workbook; see docs/nets.md for the sheets.
#   petri simulate FILE    dwell, waits and loads        petri check FILE    can it jam?
#   petri list FILE        its parameters and tables     petri view FILE     see it work
format: 1
name: port
description: Any port station, from its berths, traffic and shifts.
time_unit: min
use: library/port_tables.yaml
modules:
  line_$flow:
    for: flow in flows
    if: alone
    net: parts/line.yaml
    set:
      trains: where(listed, listed.flow == flow)
      random_trains: trains_a_day * share_of(flow)
      every: repeat_every
      shape: rates
    join: {at_signal: reception.at_signal_$flow}
    tags: {station: port, flow: $flow}
  reception: port/reception.yaml
  forming:
    net: port/forming.yaml
    join:
      free_tracks: reception.free_tracks
      free_locomotives: reception.free_locomotives
      arrival_room: reception.arrival_room
      in_order: reception.inspected_priority
      broken_up: reception.broken_up
      flat_room: reception.flat_room
  berths:
    net: port/berths.yaml
    join: {in_district: forming.in_district}
  departure:
    net: port/departure.yaml
    join:
      unloaded: berths.unloaded
      district_room: forming.district_room
      free_tracks: reception.free_tracks
      free_crews: reception.free_crews
      free_locomotives: reception.free_locomotives
dwell:
  delivered: {if: alone, of: wagon, to: forming.deliver_*, label: From the signal to a district yard, tags: {station: port}}
  placed: {if: alone, of: wagon, to: berths.place_*, label: From the signal to a cargo front}
  local: {if: alone, of: wagon, to: departure.depart, over: 60 * long_stay, label: From the signal to the return train}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

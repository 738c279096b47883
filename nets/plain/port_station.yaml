format: 1
name: port_station
description: Odesa-Port, from the arrival of transfer trains to the departure of return trains.
time_unit: min
use: port_traffic
modules:
  line:
    if: alone
    net: parts/arrivals.yaml
    set: {streams: port_flows, schedule: transfer_trains, listed: []}
    join: {at_signal_*: reception.at_signal_*}
    tags: {station: port}
  reception: port_reception.yaml
  forming:
    net: port_forming.yaml
    join:
      free_tracks: reception.free_tracks
      free_crews: reception.free_crews
      free_locomotives: reception.free_locomotives
      arrival_room: reception.arrival_room
      priority_*: reception.inspected_priority_*
      broken_up: reception.broken_up
      flat_room: reception.flat_room
transitions:
  clear_line: {if: alone, in: reception.released, out: line.line_room, label: The line is clear}
dwell:
  all:
    if: alone
    of: wagon
    to: forming.deliver_*
    label: From the port's signal to a district yard
    tags: {station: port}
  $flow:
    for: flow in port_flows
    if: alone
    of: wagon
    to: forming.deliver_$(flow)_*
    tags: {station: port, flow: $flow}
simulate: {until: horizon(port_finite), warmup: settling(port_finite), replications: 10}
expect: {bounded: true, jam: false, deadlock: port_finite, live: not port_finite}

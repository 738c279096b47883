format: 1
name: port_reception
description: Reception, inspection, marking and breaking up on the flat at the port station.
time_unit: min
use: port_traffic
parameters:
  flat_tracks: {value: 2, source: assumed, min: 0, note: tracks on which a train can be sorted}
  marking_share: {value: 0.33, source: published, min: 0, max: 0.99, note: of arrival processing}
  splitting: {value: 15, unit: min, source: assumed, min: 0, note: dividing a train before sorting}
tags: {station: port}
modules:
  line:
    if: alone
    net: parts/arrivals.yaml
    set: {streams: port_flows, schedule: transfer_trains, listed: []}
    join: {at_signal_*: at_signal_*}
places:
  released: {if: not alone, label: Train taken in}
  free_tracks: {tokens: port_tracks, resource: true, label: Reception-departure tracks}
  arrival_room: {tokens: port_tracks - kept_for_departure, resource: false, label: Open to arrivals}
  free_crews: {tokens: port_crews, resource: true, label: Port crews}
  free_locomotives:
    tokens: port_locomotives
    holds: port_locomotive
    resource: true
    label: Port locomotives
    tags: {parameter: port_locomotives}
repeat:
  - for: [flow in port_flows, k in sizes_of(flow)]
    tags: {flow: $flow}
    places:
      at_signal_$(flow)_$k: {holds: wagon, pending: true, label: $k at the signal, tags: {wait: track}}
      received_$(flow)_$k: {holds: wagon, pending: true, label: $k received, tags: {wait: arrival crew}}
      inspected_$(flow)_$k:
        holds: wagon
        pending: true
        label: $k inspected
        tags: {wait: '$(if(flow == "priority", "delivery", "marking"))'}
    transitions:
      receive_$(flow)_$k:
        in: {at_signal_$(flow)_$k: k, free_tracks: 1, arrival_room: 1}
        out: {received_$(flow)_$k: k, released: {if: not alone}, line.line_room: {if: alone}}
        duration: entering
        queue: signal
        label: Receive $k wagons
        tags: {operation: reception}
      inspect_$(flow)_$k:
        in: {received_$(flow)_$k: k, free_crews: 1}
        out: {inspected_$(flow)_$k: k, free_crews: 1}
        duration: about(arrival_inspection * k)
        queue: inspection
        label: Inspect $k wagons
        tags: {operation: arrival inspection}
      pass_on_$k:
        if: alone and flow == "priority"
        in: {inspected_priority_$k: k}
        out: [free_tracks, arrival_room]
        ends: wagon
        label: To the district yards
  # Only ordinary trains are marked and broken up: priority trains come in berth order.
  - if: count(ordinary_sizes)
    tags: {flow: ordinary}
    places:
      free_flat_tracks: {tokens: flat_tracks, resource: true, label: Tracks for sorting}
      flat_room: {tokens: flat_length, resource: true, label: Room for sorted wagons}
      broken_up: {holds: wagon, pending: true, label: Broken up}
      marked_$k:
        {for: k in ordinary_sizes, holds: wagon, pending: true, label: $k marked, tags: {wait: breaking up}}
    transitions:
      mark_$k:
        for: k in ordinary_sizes
        in: {inspected_ordinary_$k: k}
        out: {marked_$k: k}
        duration: about(arrival_inspection * k * marking_share / (1 - marking_share))
        label: Mark $k wagons by berth
        tags: {operation: marking}
      break_up_$k:
        for: k in ordinary_sizes
        in: {marked_$k: k, free_locomotives: 1, free_flat_tracks: 1, flat_room: k}
        out: {broken_up: k, free_locomotives: 1, free_flat_tracks: 1, free_tracks: 1, arrival_room: 1}
        duration: about(splitting + sorting(cuts_per_wagon * k, k))
        queue: breaking_up
        label: Break up $k wagons
        tags: {operation: breaking up}
      clear: {if: alone, in: broken_up, out: flat_room, ends: wagon, label: To forming}
simulate: {until: horizon(port_finite), warmup: settling(port_finite), replications: 10}
expect: {bounded: true, jam: false, deadlock: port_finite, live: not port_finite}

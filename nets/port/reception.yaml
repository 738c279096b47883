format: 1
name: port/reception
description: A port station's reception, inspection, marking and breaking up on the flat.
time_unit: min
use: ../library/port_tables.yaml
tags: {station: port}
places:
  free_tracks: {units: 'track_names("station", port_tracks)', resource: true, label: Port tracks}
  arrival_room: {tokens: port_tracks - kept_for_departure, resource: false, pending: false, label: Open to arrivals}
  free_crews: {tokens: port_crews, shifts: 'roster("crews", port_crews)', resource: true,
    label: Port crews}
  free_locomotives:
    tokens: port_locomotives
    shifts: roster("locomotives", port_locomotives)
    failures: {between: between_failures, repair: about(60 * repair)}
    resource: true
    label: Port locomotives
    tags: {parameter: port_locomotives}
repeat:
  - for: flow in flows
    tags: {flow: $flow}
    modules:
      line_$flow:
        if: alone
        net: ../parts/line.yaml
        set: {trains: "where(listed, listed.flow == flow)", every: repeat_every, shape: rates,
          random_trains: trains_a_day * share_of(flow)}
        join: {at_signal: at_signal_$flow}
    places:
      at_signal_$flow: {holds: train, capacity: approach, label: At the port's signal, tags: {wait: track}}
      received_$flow: {holds: train, label: Received, tags: {wait: arrival crew}}
      inspected_$flow: {holds: train, label: Inspected, tags: {wait: delivery}}
    transitions:
      receive_$flow:
        in: [at_signal_$flow, free_tracks, arrival_room]
        out: received_$flow
        duration: entering
        closed: [closures_of("throat"), passenger_trains]
        at_closing: avoid
        queue: signal
        label: Receive a train
        tags: {operation: reception}
      inspect_$flow:
        in: [received_$flow, free_crews]
        out: [inspected_$flow, free_crews]
        duration: about(arrival_inspection * train.size)
        queue: crews
        label: Arrival inspection
        tags: {operation: arrival inspection}
      pass_on:
        {if: alone and flow == "priority", in: inspected_priority, out: [free_tracks, arrival_room], ends: train}
  # Only ordinary trains are marked and broken up: priority trains come in berth order.
  - if: among("ordinary", flows)
    tags: {flow: ordinary}
    places:
      free_flat_tracks: {units: 'track_names("sorting", flat_tracks)', resource: true, label: Tracks for sorting}
      flat_room: {tokens: flat_length, resource: true, label: Room for sorted wagons}
      marked: {holds: train, label: Marked, tags: {wait: breaking up}}
      broken_up: {holds: wagon, label: Broken up}
    transitions:
      mark:
        in: inspected_ordinary
        out: marked
        duration: about(arrival_inspection * train.size * marking_share / (1 - marking_share))
        label: Mark the wagons by berth
        tags: {operation: marking}
      break_up:
        in: {marked: 1, free_locomotives: 1, free_flat_tracks: 1, flat_room: train.size}
        out: {broken_up: train.size, free_locomotives: 1, free_flat_tracks: 1, free_tracks: 1, arrival_room: 1}
        duration: about(splitting + sorting(cuts_per_wagon * train.size, train.size))
        label: Break the train up
        tags: {operation: breaking up}
      clear: {if: alone, in: broken_up, out: flat_room, ends: wagon, label: To forming}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

format: 1
name: yard/departure
description: Formed trains are moved to the departure tracks, are inspected, and leave.
time_unit: min
use: ../library/yard_tables.yaml
tags: {station: yard}
places:
  forming_locomotives: {tokens: forming_locomotives, resource: true, label: Forming locomotives}
  uncoupled: {label: Locomotive uncoupled}
  free_tracks: {units: 'track_names("departure", departure_tracks)', resource: true, label: Departure tracks}
  free_crews: {tokens: departure_crews, shifts: 'roster("departure crews", departure_crews)', resource: true,
    label: Departure crews}
  train_locomotives: {tokens: train_locomotives, shifts: 'roster("train locomotives", train_locomotives)',
    overtime: true, resource: true, label: Train locomotives, tags: {parameter: ""}}
  away: {label: Locomotive at the next station}
repeat:
  - for: flow in leaving_flows
    tags: {flow: $flow}
    places:
      formed_$flow: {holds: train}
      moved_$flow: {holds: train, label: On a departure track, tags: {wait: departure crew}}
      checked_$flow: {holds: train, label: Ready to leave, tags: {wait: departure}}
      left_$flow: {holds: train, label: On the line, tags: {station: line}}
      arrived_$flow: {holds: train, capacity: approach, label: At the next station, tags: {station: line}}
    transitions:
      feed_$flow:
        {if: alone, in: forming_locomotives, out: formed_$flow, rate: trains_a_day / 24 / count(leaving_flows)}
      move_$flow:
        in: [formed_$flow, free_tracks]
        out: [moved_$flow, uncoupled]
        duration: about(moving / 2 + moving_per_wagon * train.size)
        queue: tracks
        label: Move to a departure track
        tags: {operation: moving}
      inspect_$flow:
        in: [moved_$flow, free_crews]
        out: [checked_$flow, free_crews]
        duration: about(departure_inspection * train.size)
        queue: crews
        label: Departure inspection
        tags: {operation: departure inspection}
      depart_$flow:
        if: flow != "booked" or alone
        in: [checked_$flow, train_locomotives]
        out: [left_$flow, free_tracks]
        duration: leaving
        closed: [closures_of("throat"), passenger_trains]
        at_closing: avoid
        queue: locomotives
        label: Depart
        tags: {operation: departure, milestone: departed}
      depart_booked_$i:
        for: i in 1..count(booked)
        if: flow == "booked" and not alone
        in: {checked_booked: {pick: any}, train_locomotives: 1}
        out: [left_booked, free_tracks]
        when: {service: i}
        timetable: {table: "[item(booked, i)]", name: train, every: 1440, lapse: 1440 - cut_off}
        duration: leaving
        closed: [closures_of("throat"), passenger_trains]
        at_closing: avoid
        priority: 1
        label: Train $(item(booked, i).train) departs
        tags: {operation: departure, milestone: departed}
      transfer_$flow:
        in: left_$flow
        out: [arrived_$flow, away]
        duration: about(line_run)
        label: Run to the next station
        tags: {station: line, operation: transfer, train: transfer}
      hand_over_$flow: {if: alone, in: arrived_$flow, label: Hand the train over}
transitions:
  return:
    in: uncoupled
    out: forming_locomotives
    duration: about(moving / 2)
    label: Return to the sorting tracks
    tags: {operation: return}
  run_back:
    in: away
    out: train_locomotives
    duration: about(line_run)
    label: Run back to the yard
    tags: {station: line, operation: return}
simulate: {until: 100 * 1440, warmup: 10 * 1440, replications: 10}
expect: {bounded: true, jam: false}

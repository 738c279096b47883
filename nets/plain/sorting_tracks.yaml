format: 1
name: sorting_tracks
description: Three bundles of sorting tracks, forming, departure and the run to the port station.
time_unit: min
use: yard_traffic
parameters:
  bundles: {value: 3, source: published, min: 1, note: appendix В}
  track_length: {value: 90, unit: wagons, source: assumed, min: 0}
  berth_groups: {value: 3, source: assumed, min: 1, note: in a priority train}
  yard_locomotives: {value: 3, source: published, min: 0, note: "§3.5"}
  forming_locomotives:
    {value: yard_locomotives + borrowed_locomotives, source: published, min: 0, note: "§3.5"}
  departure_tracks: {value: 4, source: assumed, min: 0}
  departure_crews: {value: 2, source: assumed, min: 0}
  train_locomotives: {value: 3, source: assumed, min: 0, note: haul the transfer trains}
  moving: {value: 11, unit: min, source: assumed, min: 0, note: to the departure yard and back}
  moving_per_wagon: {value: 0.114, unit: min, source: assumed, min: 0}
  transfer_run: {value: 25, unit: min, source: assumed, min: 0, note: one way}
  other_trains:
    value: 82
    unit: trains a day
    source: calibrated
    min: 0
    note: formed for other destinations; set so that 5, 6 and 7 locomotives are loaded 0.4 to 0.75
  other_train: {value: 57, unit: wagons, source: assumed, min: 0}
let:
  # A run that ends has as many days of other work as of port traffic.
  days: if(wagon_list, max(wagon_list.arrival) / 1440,
    if(timetable, max(timetable.time) / 1440, trains * published_train / wagons_per_day))
tags: {station: yard}
modules:
  bundle_$((track - 1) % bundles + 1).track_$track:
    for: track in 1..last_track
    if: not wagon_list or sum(listed_track == track)
    net: parts/sorting_track.yaml
    set: {track: track, length: track_length, groups: berth_groups}
    join:
      humped: humped
      hump_room: hump_room
      free_locomotives: free_locomotives
      coupled: coupled
      formed_*: formed_$(if(track <= priority_tracks, "priority", "ordinary"))_*
  feed:
    if: alone
    net: parts/arrivals.yaml
    set: {streams: '["all"]', schedule: timetable, listed: listed_trains}
places:
  humped: {holds: wagon, pending: true, label: Rolling down}
  hump_room: {tokens: max(arriving_sizes), resource: false, label: Room below the hump}
  free_locomotives:
    tokens: forming_locomotives
    holds: forming_locomotive
    resource: true
    label: Forming locomotives
    tags: {parameter: forming_locomotives}
  coupled: {holds: forming_locomotive, label: Coupled to a train, tags: {wait: departure track}}
  uncoupled: {holds: forming_locomotive, label: In the departure yard}
  free_tracks: {tokens: departure_tracks, resource: true, label: Departure tracks}
  free_crews: {tokens: departure_crews, resource: true, label: Departure crews}
  free_train_locomotives:
    {tokens: train_locomotives, holds: train_locomotive, resource: true, label: Train locomotives}
  hauling: {holds: train_locomotive, label: With a transfer train, tags: {station: line, wait: with a train}}
  released: {label: Train taken in by the port}
transitions:
  return:
    in: uncoupled
    out: free_locomotives
    duration: about(moving / 2)
    label: Return to the sorting tracks
    tags: {operation: return}
  run_back:
    in: [hauling, released]
    out: free_train_locomotives
    duration: about(transfer_run)
    label: Run back to the yard
    tags: {station: line, operation: return}
repeat:
  - for: [flow in flows, k in formed_sizes(flow)]
    tags: {flow: $flow}
    places:
      formed_$(flow)_$k: {holds: wagon, pending: true, label: $k formed, tags: {wait: departure track}}
      moved_$(flow)_$k: {holds: wagon, pending: true, label: $k moved, tags: {wait: departure crew}}
      checked_$(flow)_$k: {holds: wagon, pending: true, label: $k checked, tags: {wait: train locomotive}}
      on_line_$(flow)_$k: {holds: wagon, pending: true, label: $k on the line, tags: {station: line}}
      sent_$(flow)_$k:
        {holds: wagon, pending: true, label: $k at the port's signal, tags: {station: port, wait: track}}
    transitions:
      move_$(flow)_$k:
        in: {formed_$(flow)_$k: k, coupled: 1, free_tracks: 1}
        out: {moved_$(flow)_$k: k, uncoupled: 1}
        duration: about(moving / 2 + moving_per_wagon * k)
        queue: departure_track
        label: Move $k to the departure yard
        tags: {operation: moving}
      inspect_$(flow)_$k:
        in: {moved_$(flow)_$k: k, free_crews: 1}
        out: {checked_$(flow)_$k: k, free_crews: 1}
        duration: about(departure_inspection * k)
        queue: inspection
        label: Inspect $k wagons
        tags: {operation: departure inspection}
      depart_$(flow)_$k:
        in: {checked_$(flow)_$k: k, free_train_locomotives: 1}
        out: {on_line_$(flow)_$k: k, hauling: 1, free_tracks: 1}
        duration: leaving
        queue: locomotive
        label: Depart with $k wagons
        tags: {operation: departure, milestone: departed}
      transfer_$(flow)_$k:
        in: {on_line_$(flow)_$k: k}
        out: {sent_$(flow)_$k: k}
        duration: about(transfer_run)
        label: Run to the port with $k
        tags: {station: line, operation: transfer, train: transfer}
      hand_over_$(flow)_$k:
        {if: alone, in: {sent_$(flow)_$k: k}, out: released, ends: wagon, label: To the port station}
  - if: other_trains > 0
    tags: {flow: other}
    places:
      other_to_come: {if: finite, tokens: ceil(other_trains * days), resource: false}
      other_room: {tokens: 40, resource: false, label: Tracks for other destinations}
      other_ready: {pending: true, label: Other trains ready}
    transitions:
      other_collects:
        in: {other_room: 1, other_to_come: {if: finite}}
        out: other_ready
        duration: exponential(1440 / other_trains)
        servers: 1
        label: Another destination collects
      form_other:
        in: [other_ready, free_locomotives]
        out: [other_room, free_locomotives]
        duration: about(collecting(1, other_train) + moving + moving_per_wagon * other_train)
        priority: -1
        label: Form and move another train
        tags: {operation: other traffic}
  - if: alone
    for: k in arriving_sizes
    transitions:
      roll_down_$k:
        in: {feed.at_signal_all_$k: k, hump_room: k}
        out: {humped: k, feed.line_room: 1}
        queue: hump
        label: $k wagons come from the hump
dwell:
  accumulation: {of: order, to: bundle_*.complete_*, label: Accumulation of a transfer train}
simulate: {until: horizon(finite), warmup: settling(finite), replications: 10}
expect: {bounded: true, jam: false, deadlock: finite, live: not finite}

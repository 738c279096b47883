# A reconstruction: the dissertation's drawings are lost and its operation times are not printed.
# A finite supply, fixed splits, dedicated resources and counters are what its claims imply.
format: 1
name: dissertation_port
description: The port station for one day, in the form whose properties the dissertation lists.
time_unit: min
use: dissertation
parameters:
  port_tracks: {value: 3, source: assumed, min: 0, note: for each flow}
  crews: {value: 1, source: assumed, min: 0, note: for each operation}
  locomotives: {value: 1, source: assumed, min: 0, note: for each operation}
  districts: {value: 3, source: assumed, min: 1}
  delivery_size: {value: 20, unit: wagons, source: assumed, min: 1}
  marking_share: {value: 0.33, source: published, min: 0, max: 0.99, note: of arrival processing}
  splitting: {value: 15, unit: min, source: assumed, min: 0}
  placing: {value: "uniform(19, 28)", unit: min, source: assumed}
  removing: {value: "uniform(21, 39)", unit: min, source: assumed}
  district_run: {value: 14, unit: min, source: assumed, min: 0, note: there and back}
let:
  inspection: arrival_inspection * train_size
  shunter: '"port_locomotive"'
tags: {station: port}
modules:
  removal:
    net: parts/operation.yaml
    set: {name: '"removal and forming"', by: shunter, wagons: train_size, channels: locomotives, time: removing + district_run}
    join: {done: departure.waiting}
    tags: {flow: return}
  departure:
    net: parts/operation.yaml
    set: {name: '"departure inspection"', wagons: train_size, channels: crews, time: departure_inspection * train_size}
    tags: {flow: return}
repeat:
  - for: flow in ["priority", "ordinary"]
    if: part_of(trains, flow) > 0
    tags: {flow: $flow}
    modules:
      $flow.inspection:
        net: parts/operation.yaml
        set:
          name: if(flow == "priority", "arrival inspection", "inspection and marking")
          wagons: train_size
          channels: crews
          time: inspection / if(flow == "priority", 1, 1 - marking_share)
        join: {done: $flow.shunting.waiting}
      $flow.shunting:
        net: parts/operation.yaml
        set:
          name: if(flow == "priority", "delivery", "breaking up")
          by: shunter
          wagons: train_size
          channels: locomotives
          time: if(flow == "priority", placing + district_run, splitting + sorting_a_train)
      district_$d:
        for: d in 1..districts
        if: flow == "ordinary" and d <= train_size
        net: parts/operation.yaml
        set:
          name: '"picking and delivery"'
          by: shunter
          wagons: delivery_size
          channels: locomotives
          time: collecting(3, delivery_size) + placing + district_run
        join: {done: removal.waiting}
    places:
      $flow.expected: {tokens: "part_of(trains, flow)", pending: true, label: Trains still to come}
      $flow.at_signal: {holds: wagon, pending: true, label: At the signal, tags: {wait: track}}
      $flow.free_tracks: {tokens: port_tracks, resource: true, label: Tracks for $flow trains}
    transitions:
      $flow.arrive:
        in: $flow.expected
        out: {$flow.at_signal: train_size}
        duration: exponential(gap * trains / part_of(trains, flow))
        servers: 1
        label: A $flow train arrives
      $flow.receive:
        in: {$flow.at_signal: train_size, $flow.free_tracks: 1}
        out: {$flow.inspection.waiting: train_size}
        duration: entering
        label: Receive
        tags: {operation: reception}
      $flow.clear:
        in: {$flow.shunting.done: train_size}
        out:
          $flow.free_tracks: 1
          removal.waiting: {if: flow == "priority", weight: train_size}
          district_$d.waiting:
            for: d in 1..districts
            if: flow == "ordinary" and d <= train_size
            weight: (train_size + districts - d) // districts
        label: Clear the track
simulate: {replications: 10}
# The twelve properties claimed in §3.4.
expect:
  safe: false
  bounded: true
  quasi_live: true
  pure: true
  marked: true
  static_conflict_free: true
  conservative: false
  homogeneous: true
  connected: true
  structurally_bounded: true
  extended_simple: true
  covered_by_t_invariants: false

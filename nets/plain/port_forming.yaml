format: 1
name: port_forming
description: Picking groups, delivery to the district yards, and forming return trains.
time_unit: min
use: port_traffic
parameters:
  districts: {value: 3, source: assumed, min: 1, note: district yards of the port}
  delivery_size: {value: 20, unit: wagons, source: assumed, min: 2, note: of ordinary wagons}
  berths_in_delivery: {value: 3, source: assumed, min: 1}
  district_length: {value: 2000, unit: wagons, source: assumed, min: 0, note: yards and berths}
  district_distance: {value: 1500, unit: m, source: assumed, min: 0}
  shunting_speed: {value: 15, unit: km/h, source: assumed, min: 1}
  placing: {value: "uniform(19, 28)", unit: min, source: assumed}
  removing: {value: "uniform(21, 39)", unit: min, source: assumed}
  berth_stay:
    value: 2935
    unit: min
    source: calibrated
    min: 0
    note: in the district yard and at the berth; set so that the traditional hub dwell is 59.2 h
  return_train: {value: 35, unit: wagons, source: assumed, min: 1}
  listed_districts: {value: [], source: assumed, note: the district of each listed ordinary wagon}
  listed_wagons: {value: 0, source: assumed, note: how many wagons are listed}
tables:
  berth_districts: {note: which district each berth of a wagon list is in}
let:
  delivery_sizes: distinct(round([0.75, 1, 1.25] * delivery_size))
  ready_sizes: if(listed_wagons,
    even_sizes(positive(tally(listed_districts, 1..districts)), delivery_size), delivery_sizes)
  return_sizes: if(listed_wagons, even_sizes(listed_wagons, return_train), [return_train])
functions:
  run(wagons): half_run(wagons, district_distance, shunting_speed)
tags: {station: port}
modules:
  line:
    if: alone
    net: parts/arrivals.yaml
    set: {streams: port_flows, schedule: transfer_trains, listed: []}
  empties:
    net: parts/accumulation.yaml
    set: {sizes: return_sizes, weights: return_sizes, total: listed_wagons, size: return_train}
    join: {ready_*: unloaded_*}
    tags: {station: berths, flow: return}
places:
  free_tracks: {tokens: port_tracks, resource: true, label: Reception-departure tracks}
  arrival_room:
    if: count(priority_sizes)
    tokens: port_tracks - kept_for_departure
    resource: false
  free_crews: {tokens: port_crews, resource: true, label: Port crews}
  free_locomotives:
    tokens: port_locomotives
    holds: port_locomotive
    resource: true
    label: Port locomotives
    tags: {parameter: port_locomotives}
  district_room: {tokens: district_length, resource: true, label: Room in the districts}
  in_district: {holds: wagon, pending: true, label: In a district yard, tags: {station: berths}}
  at_district: {holds: port_locomotive, label: Locomotive at a district}
transitions:
  return:
    in: at_district
    out: free_locomotives
    duration: about(run(0))
    label: Return to the station
    tags: {operation: return}
  cargo:
    in: in_district
    out: empties.collected
    duration: about(berth_stay)
    label: Stay at the berths
    tags: {station: berths, operation: stay at the berths}
repeat:
  - for: k in priority_sizes
    tags: {flow: priority}
    places:
      priority_$k: {holds: wagon, pending: true, label: $k in berth order, tags: {wait: delivery}}
    transitions:
      deliver_priority_$k:
        in: {priority_$k: k, free_locomotives: 1, district_room: k}
        out: {in_district: k, at_district: 1, free_tracks: 1, arrival_room: 1}
        duration: about(run(k)) + placing
        queue: delivery
        label: Deliver $k priority wagons
        tags: {operation: delivery, milestone: delivered}
  - if: count(ordinary_sizes)
    tags: {flow: ordinary}
    places:
      broken_up: {holds: wagon, pending: true, label: Broken up}
      flat_room: {tokens: flat_length, resource: true, label: Room for sorted wagons}
    repeat:
      - for: d in 1..districts
        if: not listed_wagons or sum(listed_districts == d)
        modules:
          district_$d:
            net: parts/accumulation.yaml
            set:
              sizes: delivery_sizes
              weights: 0 * delivery_sizes + 1
              total: sum(listed_districts == d)
              size: delivery_size
            tags: {parameter: delivery_size}
            join: {ready_*: group_*}
        places:
          quota_$d:
            {if: listed_wagons, tokens: sum(listed_districts == d), resource: false, label: Listed for district $d}
        transitions:
          for_district_$d:
            in: {broken_up: 1, quota_$d: {if: listed_wagons}}
            out: district_$d.collected
            when: {berth: "where(berth_districts.berth, berth_districts.district == d)"}
            label: Wagon is for district $d
      - for: k in ready_sizes
        places:
          group_$k: {holds: wagon, pending: true, label: $k collected, tags: {wait: picking}}
          picked_$k: {holds: wagon, pending: true, label: $k picked, tags: {wait: delivery}}
        transitions:
          pick_$k:
            in: {group_$k: k, free_locomotives: 1}
            out: {picked_$k: k, free_locomotives: 1}
            duration: about(collecting(berths_in_delivery, k))
            queue: picking
            label: Pick a group of $k
            tags: {operation: picking}
          deliver_ordinary_$k:
            in: {picked_$k: k, free_locomotives: 1, district_room: k}
            out: {in_district: k, at_district: 1, flat_room: k}
            duration: about(run(k)) + placing
            queue: delivery
            label: Deliver $k ordinary wagons
            tags: {operation: delivery, milestone: delivered}
  - for: k in return_sizes
    tags: {flow: return}
    places:
      unloaded_$k: {holds: wagon, pending: true, label: $k unloaded, tags: {station: berths, wait: removal}}
      returning_$k: {holds: wagon, pending: true, label: $k formed, tags: {wait: departure crew}}
      checked_$k: {holds: wagon, pending: true, label: $k checked}
    transitions:
      remove_$k:
        in: {unloaded_$k: k, free_locomotives: 1, free_tracks: 1}
        out: {returning_$k: k, free_locomotives: 1, district_room: k}
        duration: about(run(0) + run(k) + collecting(districts, k)) + removing
        priority: 1
        label: Remove $k and form a train
        tags: {operation: removal and forming}
      inspect_$k:
        in: {returning_$k: k, free_crews: 1}
        out: {checked_$k: k, free_crews: 1}
        duration: about(departure_inspection * k)
        label: Inspect $k wagons
        tags: {operation: departure inspection}
      depart_$k:
        in: {checked_$k: k}
        out: free_tracks
        ends: wagon
        duration: leaving
        label: Depart with $k wagons
        tags: {operation: departure, milestone: returned}
  # Run alone, it is fed as if reception took no time.
  - if: alone
    transitions:
      feed_priority_$k:
        for: k in priority_sizes
        in: {line.at_signal_priority_$k: k, free_tracks: 1, arrival_room: 1}
        out: {priority_$k: k, line.line_room: 1}
      feed_ordinary_$k:
        for: k in ordinary_sizes
        in: {line.at_signal_ordinary_$k: k, flat_room: k}
        out: {broken_up: k, line.line_room: 1}
simulate: {until: horizon(port_finite), warmup: settling(port_finite), replications: 10}
expect: {bounded: true, jam: false, deadlock: port_finite, live: not port_finite}

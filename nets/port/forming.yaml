format: 1
name: port/forming
description: A port station's picking of groups, and their delivery to the district yards.
time_unit: min
use: ../library/port_tables.yaml
tags: {station: port}
places:
  free_tracks: {tokens: port_tracks, resource: true, label: Port tracks}
  arrival_room:
    {if: 'among("priority", flows)', tokens: port_tracks - kept_for_departure, resource: false, pending: false}
  free_locomotives: {tokens: port_locomotives, shifts: 'roster("locomotives", port_locomotives)', resource: true,
    label: Port locomotives}
  district_room: {tokens: district_length, resource: true, label: Room in the districts}
  in_district: {holds: wagon, label: In a district yard, tags: {station: berths, wait: clearance}}
  uncoupled: {label: Locomotive at a district}
transitions:
  return:
    in: uncoupled
    out: free_locomotives
    duration: about(run(0))
    label: Return to the station
    tags: {operation: return}
  clear: {if: alone, in: in_district, out: district_room, ends: wagon, label: To the berths}
repeat:
  - if: among("priority", flows)
    tags: {flow: priority}
    places:
      in_order: {holds: train, label: In berth order, tags: {wait: delivery}}
    transitions:
      feed_priority:
        {if: alone, in: [free_tracks, arrival_room], out: in_order, rate: trains_a_day * priority_share / 24}
      deliver_priority:
        in: {in_order: 1, free_locomotives: 1, district_room: train.size}
        out: {in_district: train.size, uncoupled: 1, free_tracks: 1, arrival_room: 1}
        duration: about(run(train.size)) + placing
        queue: delivery
        label: Deliver a priority train
        tags: {operation: delivery, milestone: delivered}
  - if: among("ordinary", flows)
    tags: {flow: ordinary}
    places:
      flat_room: {tokens: flat_length, resource: true, label: Room for sorted wagons}
      broken_up: {holds: wagon, label: Broken up}
      district_$d:
        {for: d in districts, holds: wagon, label: District $d, tags: {wait: accumulation, parameter: delivery_size}}
      complete: {holds: train, label: Group complete, tags: {wait: picking}}
      picked: {holds: train, label: Picked, tags: {wait: delivery}}
    transitions:
      feed_ordinary:
        if: alone
        in: {flat_room: delivery_size}
        out: {broken_up: delivery_size}
        rate: wagons_an_hour * (1 - priority_share) / delivery_size
      sort_for_$d:
        for: d in districts
        in: broken_up
        out: district_$d
        when: {destination: "where(berths.berth, berths.district == d)"}
        label: The wagon is for district $d
      close_$d:
        for: d in districts
        in: {district_$d: {max: delivery_size, timeout: 60 * longest_wait}}
        out: complete
        label: A group for district $d is complete
      pick:
        in: [complete, free_locomotives]
        out: [picked, free_locomotives]
        duration: about(collecting(berths_in_delivery, train.size))
        label: Pick a group
        tags: {operation: picking}
      deliver_ordinary:
        in: {picked: 1, free_locomotives: 1, district_room: train.size}
        out: {in_district: train.size, uncoupled: 1, flat_room: train.size}
        duration: about(run(train.size)) + placing
        queue: delivery
        label: Deliver a group
        tags: {operation: delivery, milestone: delivered}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

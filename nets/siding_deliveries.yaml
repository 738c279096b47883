# After Yelovoy and Potylkin (2016). A delivery takes all the wagons that are waiting: arcs have
# constant weights, so they are coupled one by one, at a higher priority than leaving.
format: 1
name: siding_deliveries
description: Wagons collect at a station and go out to private sidings.
time_unit: min
use: siding
parameters:
  rule: {value: interval, choices: [interval, timetable, notice], source: assumed}
  interval: {value: 6, unit: h, source: assumed, min: 0.01}
  times: {value: [6, 10, 14, 20], unit: h, source: assumed, note: for the daily timetable}
  notice_at: {value: 12, unit: wagons, source: assumed, min: 1, note: a delivery is called for}
  sidings: {value: 1, source: assumed, min: 1}
  locomotives: {value: 1, source: assumed, min: 0}
places:
  free_locomotives: {tokens: locomotives, resource: true, label: Locomotives}
repeat:
  - for: s in 1..sidings
    let:
      # The sidings' turns are spread evenly.
      shift: (s - 1) / sidings * if(rule == "interval", 60 * interval, 1440 / count(times))
    places:
      room_$s: {tokens: 500 + notice_at, resource: false, label: Room at the station}
      waiting_$s: {holds: wagon, pending: true, label: Collecting, tags: {wait: delivery}}
      not_called_$s: {tokens: 1, resource: false}
      called_$s: {pending: true, label: Delivery called for}
      coupling_$s: {pending: true, label: Locomotive at the station}
      coupled_$s: {holds: wagon, pending: true}
      at_siding_$s: {pending: true, label: Locomotive at the siding}
    transitions:
      arrive_$s:
        {in: room_$s, out: waiting_$s, duration: exponential(1440 / wagons_per_day), servers: 1}
      call_$s:
        if: rule != "notice"
        in: not_called_$s
        out: called_$s
        timetable:
          at: shift + if(rule == "interval", 60 * interval, 60 * times)
          every: if(rule == "interval", 60 * interval, 1440)
      give_notice_$s:
        {if: rule == "notice", in: not_called_$s, read: {waiting_$s: notice_at}, out: called_$s}
      fetch_$s: {in: [called_$s, free_locomotives], out: coupling_$s}
      couple_$s: {in: waiting_$s, read: coupling_$s, out: coupled_$s, priority: 2}
      deliver_$s:
        in: coupling_$s
        out: at_siding_$s
        duration: half_run(0, distance, speed) + spotting(0, standing_track)
        priority: 1
        tags: {operation: delivery}
      spot_$s:
        in: [coupled_$s, at_siding_$s]
        out: [at_siding_$s, room_$s]
        duration: cycle(1, standing_track) - cycle(0, standing_track)
        priority: 1
        ends: wagon
        label: Each wagon's share of the work
        tags: {operation: spotting}
      remove_$s:
        in: at_siding_$s
        out: [free_locomotives, not_called_$s]
        duration: half_run(0, distance, speed)
        tags: {operation: removal}
simulate: {until: 200 * 1440, warmup: 2 * 1440}
expect: {bounded: true, deadlock: false, quasi_live: true}

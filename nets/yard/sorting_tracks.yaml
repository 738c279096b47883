format: 1
name: yard/sorting_tracks
description: Wagons accumulate on the tracks of the formation plan, and are formed into trains.
time_unit: min
use: ../library/yard_tables.yaml
tags: {station: yard}
modules:
  line:
    if: alone
    net: ../parts/line.yaml
    set: {trains: listed, every: repeat_every, shape: rates, random_trains: trains_a_day}
    join: {at_signal: at_hump}
  booked: {if: booked, net: ../parts/booked_trains.yaml,
    join: {collected_*: collected_*, room_*: room_*, free_locomotives: free_locomotives, formed: formed_booked}}
places:
  humped: {holds: wagon, capacity: longest_arrival, label: Rolling down, tags: {wait: room on the track}}
  free_locomotives:
    tokens: forming_locomotives
    shifts: roster("forming locomotives", forming_locomotives)
    overtime: true
    failures: {between: between_failures, repair: about(60 * repair)}
    resource: true
    label: Forming locomotives
    tags: {parameter: forming_locomotives}
  formed_$flow: {for: flow in leaving_flows, holds: train, label: Formed, tags: {flow: $flow, wait: departure track}}
repeat:
  - for: row in sorting_tracks
    let: {n: row.track, standing: "where(on_hand, on_hand.track == n)"}
    tags: {flow: $(row.flow)}
    places:
      room_$n: {tokens: row.length, resource: true, label: Room on track $n, tags: {track: $n}}
      on_hand_$n: {if: standing, holds: wagon, tokens: standing, count: count, label: On hand on track $n}
      collected_$n: {holds: wagon, label: Track $n, tags: {wait: accumulation, parameter: $(row.parameter)}}
    transitions:
      stand_$n:
        if: standing
        in: [on_hand_$n, room_$n]
        out: collected_$n
        priority: 1
        tags: {milestone: sorted, track: $n}
      roll_in_$n:
        if: row.destinations
        in: [humped, room_$n]
        out: collected_$n
        when: {destination: row.destinations}
        label: Roll onto track $n
        tags: {milestone: sorted, track: $n}
    repeat:
      - if: not row.is_booked
        places:
          began_$n: {tokens: 1, holds: accumulation, resource: false, pending: false, tags: {chart: "no"}}
          complete_$n: {holds: train, label: Complete on track $n, tags: {wait: forming locomotive}}
        transitions:
          roll_in_urgent_$n:
            if: some_urgent and row.destinations
            in: [humped, room_$n, began_$n]
            out: [collected_$n, began_$n]
            when: {destination: row.destinations, wagon.urgent: '"yes"'}
            set: {accumulation.hurried: 1}
            priority: 1
            tags: {milestone: sorted, track: $n}
          close_$n:
            in:
              began_$n: 1
              collected_$n:
                max: row.full
                timeout: 60 * if(some_urgent and accumulation.hurried, row.short_wait, row.longest_wait)
            out: [complete_$n, began_$n]
            set: {accumulation.hurried: 0}
            label: A train is complete on track $n
          form_$n:
            in: [complete_$n, free_locomotives]
            out: {formed_$(row.flow): 1, room_$n: train.size}
            duration: about(forming_time(row.groups, train.size))
            closed: closures_of("forming")
            at_closing: pause
            queue: forming
            label: Form a train on track $n
            tags: {operation: forming, milestone: formed}
  - if: alone
    places: {at_hump: {holds: train, capacity: approach, label: At the hump}}
    transitions:
      roll_down: {in: at_hump, out: {humped: train.size}, label: From the hump}
      pull_out_$flow: {for: flow in leaving_flows, in: formed_$flow, out: free_locomotives, label: To the departure tracks}
dwell:
  accumulation: {if: own_tracks, of: accumulation, from: close_*, to: close_*, label: Collecting a train}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

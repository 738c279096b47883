# Trains with a departure time take the wagons for their destinations, and are formed.
format: 1
time_unit: min
use: ../library/yard_tables.yaml
tags: {station: yard, flow: booked}
places:
  collected_$n: {for: n in sorting_tracks.track, holds: wagon}
  room_$n: {for: n in sorting_tracks.track}
  free_locomotives: forming_locomotives
  called: {holds: train, capacity: count(booked), label: Booked train complete, tags: {wait: forming locomotive}}
  formed: {holds: train}
repeat:
  - for: i in 1..count(booked)
    let: {row: "item(booked, i)"}
    places:
      chosen_$i: {holds: wagon, capacity: row.wagons, label: For train $(row.train), tags: {wait: accumulation, chart: "no"}}
    transitions:
      choose_$(i)_from_$n:
        for: n in tracks_for(row.destinations)
        in: {collected_$n: {order: 'if(some_urgent, wagon.urgent != "yes", none)', pick: any}}
        out: [chosen_$i, room_$n]
        when: {destination: row.destinations}
        closed: {table: "[row]", period: from}
        label: From track $n to train $(row.train)
      close_$i:
        in: {chosen_$i: {max: row.wagons}}
        out: called
        timetable: {table: "[row]", time: called, name: train, every: 1440, lapse: 0}
        set: {train.service: i, train.groups: count(tracks_for(row.destinations))}
        label: Train $(row.train) takes its wagons
transitions:
  form:
    in: [called, free_locomotives]
    out: formed
    duration: about(collecting(train.groups, train.size))
    closed: closures_of("forming")
    at_closing: pause
    priority: 1
    label: Form a booked train
    tags: {operation: forming, milestone: formed}

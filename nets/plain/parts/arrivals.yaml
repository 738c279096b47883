# Trains reaching a station's entry signal: at random, or as a timetable says.
# Join "at_signal_*" to where they wait, and give back one "line_room" for each train let in.
format: 1
time_unit: min
use: odesa
parameters:
  streams: {value: '["all"]', source: assumed, note: the flows that arrive}
  schedule: {value: [], source: assumed, note: "rows with train, time, wagons and perhaps flow"}
  listed: {value: [], source: assumed, note: a wagon list grouped by train}
  approach: {value: 10, source: assumed, min: 1, note: trains that can be held on the line}
  regularity: {value: 1, source: assumed, min: 1, note: Erlang order of the gaps; 1 is Poisson}
let:
  known: count(if(listed, listed, schedule))
  trains_a_day: trains_of("all") + trains_of("priority") + trains_of("ordinary")
functions:
  sizes(flow): classes(if(flow == "all", published_train, train_of(flow)))
  trains_of(flow): sum(streams == flow) * wagons_per_day * if(flow == "all", 1, share_of(flow))
    / mean_size(sizes(flow))
  rows_of(flow): if(listed, listed, if(flow == "all", schedule, where(schedule, schedule.flow == flow)))
  lengths(rows): if(listed, rows.count, rows.wagons)
places:
  line_room: {tokens: "max(approach, known)", resource: false, label: Room on the line}
repeat:
  - if: not known
    places:
      expected: {if: trains > 0, tokens: trains, pending: true, label: Trains still to come}
      announced: {pending: true, label: Train announced}
    transitions:
      next_train:
        in: {line_room: 1, expected: {if: trains > 0}}
        out: announced
        duration: erlang(regularity, 1440 / trains_a_day)
        servers: 1
        label: Gap between trains
    repeat:
      - for: [flow in streams, k in distinct(sizes(flow))]
        places:
          at_signal_$(flow)_$k: {holds: wagon}
        transitions:
          arrive_$(flow)_$k:
            in: announced
            out: {at_signal_$(flow)_$k: k}
            weight: trains_of(flow) * sum(where(train_sizes.trains, sizes(flow) == k))
            label: A train of $k arrives
            tags: {milestone: arrived}
  - if: known
    for: [flow in streams, k in distinct(lengths(rows_of(flow)))]
    let:
      rows: where(rows_of(flow), lengths(rows_of(flow)) == k)
    places:
      expected_$(flow)_$k: {tokens: count(rows), pending: true, label: Trains of $k still to come}
      at_signal_$(flow)_$k: {holds: wagon}
    transitions:
      arrive_$(flow)_$k:
        if: not listed
        in: [expected_$(flow)_$k, line_room]
        out: {at_signal_$(flow)_$k: k}
        timetable: {table: rows, time: time, name: train}
        label: A train of $k arrives
        tags: {milestone: arrived}
      arrive_listed_$k:
        if: listed
        in: [expected_$(flow)_$k, line_room]
        out: {at_signal_$(flow)_$k: k}
        timetable: {table: rows, time: arrival, name: train, kind: wagon, id: wagon}
        label: A train of $k arrives
        tags: {milestone: arrived}

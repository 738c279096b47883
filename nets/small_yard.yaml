# A small yard to start from. Change it, then run these on your file:
#   petri check FILE       can it jam? how many wagons can each place hold?
#   petri simulate FILE    waits, loads and dwell
#   petri view FILE        see it, and play it step by step
format: 1
name: small_yard
description: Trains are received, inspected and sorted; new trains are formed and leave.
time_unit: min

# Numbers with names. Try another value without editing: --set crews=1
parameters:
  trains_a_day: {value: 16, source: assumed, min: 1}
  arriving_train: {value: 40, unit: wagons, source: assumed, min: 1}
  leaving_train: {value: 40, unit: wagons, source: assumed, min: 1}
  tracks: {value: 3, source: assumed, min: 0, note: for receiving trains}
  departure_tracks: {value: 3, source: assumed, min: 0}
  crews: {value: 2, source: assumed, min: 0}
  locomotives: {value: 2, source: assumed, min: 0}
  sorting_length: {value: 160, unit: wagons, source: assumed, min: 0}

# With --set timetable=FILE (CSV or xlsx, columns train and time) trains come as it says.
tables:
  timetable:
    columns:
      train: {type: text, also: [поїзд, поезд]}
      time: {type: time, also: [arrival, прибуття, прибытие]}

# A place is somewhere that things wait. Its tokens are wagons, or free tracks, crews and so on.
places:
  line: {tokens: "if(timetable, count(timetable), 10)", resource: false, label: Trains that may approach}
  at_signal: {holds: wagon, label: At the entry signal, tags: {wait: track}}
  received: {holds: wagon, label: Received, tags: {wait: crew}}
  inspected: {holds: wagon, label: Inspected, tags: {wait: locomotive}}
  sorted: {holds: wagon, label: On the sorting tracks, tags: {wait: accumulation}}
  formed: {holds: wagon, label: Formed, tags: {wait: crew}}
  free_tracks: {tokens: tracks, label: Reception tracks}
  free_departure_tracks: {tokens: departure_tracks, label: Departure tracks}
  free_crews: {tokens: crews, label: Crews}
  free_locomotives: {tokens: locomotives, label: Locomotives}
  sorting_room: {tokens: sorting_length, label: Room on the sorting tracks}

# A transition is an operation. It takes "in" when it starts, and gives "out" when it ends.
transitions:
  arrive:
    if: not timetable
    in: line
    out: {at_signal: arriving_train}
    duration: exponential(1440 / trains_a_day)
    servers: 1
  arrive_on_time:
    if: timetable
    in: line
    out: {at_signal: arriving_train}
    timetable: {table: timetable, time: time, name: train}
  receive:
    in: {at_signal: arriving_train, free_tracks: 1}
    out: {received: arriving_train, line: {if: not timetable}}
    duration: 5
  inspect:
    in: {received: arriving_train, free_crews: 1}
    out: {inspected: arriving_train, free_crews: 1}
    duration: normal(0.4 * arriving_train, 4)
  sort:
    in: {inspected: arriving_train, free_locomotives: 1, sorting_room: arriving_train}
    out: {sorted: arriving_train, free_locomotives: 1, free_tracks: 1}
    duration: triangular(25, 35, 60)
  form:
    in: {sorted: leaving_train, free_locomotives: 1, free_departure_tracks: 1}
    out: {formed: leaving_train, free_locomotives: 1, sorting_room: leaving_train}
    duration: uniform(20, 35)
  depart:
    in: {formed: leaving_train, free_crews: 1}
    out: [free_crews, free_departure_tracks]
    duration: normal(30, 5)

# Random arrivals run for 60 days, of which the first is left out; a timetable runs to its end.
simulate:
  until: if(timetable, none, 60 * 1440)
  warmup: if(timetable, 0, 1440)

# petri check fails if any of these turns out otherwise.
expect:
  bounded: true
  jam: false

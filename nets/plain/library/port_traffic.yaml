# What comes to the port station, and the tracks, crews and locomotives that both its halves use.
format: 1
description: The timetable and the shared resources of the port station.
time_unit: min
use: odesa
parameters:
  port_fleet: {value: 5, source: assumed, min: 1, note: locomotives before any are lent}
  port_locomotives: {value: port_fleet - borrowed_locomotives, source: assumed, min: 0}
  port_tracks: {value: 6, source: assumed, min: 0, note: reception-departure tracks}
  kept_for_departure:
    value: 1
    source: assumed
    min: 0
    max: port_tracks
    note: tracks that arriving trains may not fill; with none, the station can jam
  port_crews: {value: 2, source: assumed, min: 0}
  flat_length: {value: 240, unit: wagons, source: assumed, min: 0, note: room for sorted wagons}
  priority_sizes: {value: sizes_coming("priority"), source: published, note: table Б.1}
  ordinary_sizes: {value: sizes_coming("ordinary"), source: published, note: table Б.1}
tables:
  transfer_trains:
    note: trains that replace the random arrivals, as petri export writes them for the yard
    columns:
      train: {type: text, also: [train number, поїзд, номер поїзда, № поїзда, поезд]}
      time: {type: time, also: [arrival, arrival time, прибуття, час прибуття, час, прибытие]}
      wagons: {type: whole, min: 1, also: [вагони, вагонів, кількість вагонів, вагонов, количество вагонов]}
      flow: {type: text, default: ordinary, choices: '["priority", "ordinary"]', also: [потік]}
let:
  port_finite: trains or transfer_trains
  port_flows: where(["priority", "ordinary"], [count(priority_sizes), count(ordinary_sizes)])
functions:
  sizes_of(flow): if(flow == "priority", priority_sizes, ordinary_sizes)
  sizes_coming(flow): if(transfer_trains,
    distinct(where(transfer_trains.wagons, transfer_trains.flow == flow)),
    if(share_of(flow) > 0, distinct(classes(train_of(flow))), []))

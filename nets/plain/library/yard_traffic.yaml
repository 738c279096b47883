# What comes to the marshalling yard, and which sorting track each listed wagon belongs on.
format: 1
description: The timetable, wagon list and berths of the marshalling yard.
time_unit: min
use: odesa
parameters:
  priority_tracks:
    value: if(priority_share > 0, 3, 0)
    source: assumed
    min: priority_share > 0
    max: if(priority_share > 0, 1000, 0)
    note: formula 3.5 gives 2.9
  ordinary_tracks:
    value: max(1, ceil(3 * (1 - priority_share)))
    source: assumed
    min: 1
    note: three for the whole flow, and in proportion for a part of it
tables:
  timetable:
    note: trains that replace the random arrivals
    columns:
      train: {type: text, also: [train number, поїзд, номер поїзда, № поїзда, поезд]}
      time: {type: time, also: [arrival, arrival time, прибуття, час прибуття, час, прибытие]}
      wagons: {type: whole, min: 1, also: [вагони, вагонів, кількість вагонів, вагонов, количество вагонов]}
  wagon_list:
    note: the dispatcher's list (figure 4.2), which replaces the random arrivals
    columns:
      train: {type: text, fill: true, also: [train number, поїзд, номер поїзда, № поїзда, поезд]}
      arrival: {type: time, fill: true, also: [arrival time, time, прибуття, час прибуття, прибытие]}
      wagon: {type: text, unique: true, repeats_after: 12 * 60,
        also: [wagon number, вагон, номер вагона, № вагона]}
      berth: {type: text, choices: berths.berth, also: [причал, номер причалу, № причалу]}
      load: {type: text, default: "", also: [load state, стан, стан вагона, состояние]}
  berths:
    file: ../../data/example-berths.csv
    source: assumed
    note: made up; priority_track 0 leaves a berth in the ordinary flow
    columns:
      berth: {type: text, unique: true, also: [причал]}
      district: {type: number, also: [район]}
      priority_track: {type: number, default: 0, also: [колія]}
let:
  finite: trains or timetable or wagon_list
  listed_trains: group(wagon_list, "train", "arrival")
  arriving_sizes: distinct(if(wagon_list, listed_trains.count,
    if(timetable, timetable.wagons, classes(published_train))))
  # Sorting tracks are numbered through, the priority ones first.
  last_track: priority_tracks + ordinary_tracks
  favoured: (berths.priority_track >= 1) * (berths.priority_track <= priority_tracks)
  berth_track: favoured * berths.priority_track
    + (1 - favoured) * (priority_tracks + (berths.district - 1) % ordinary_tracks + 1)
  listed_track: lookup(wagon_list.berth, berths.berth, berth_track)
functions:
  tracks_of(flow): if(flow == "priority", 1..priority_tracks, priority_tracks + 1..last_track)
  # The sizes of the transfer trains that the yard can form.
  formed_sizes(flow): if(wagon_list,
    even_sizes(positive(tally(listed_track, tracks_of(flow))), train_of(flow)),
    distinct(classes(train_of(flow))))

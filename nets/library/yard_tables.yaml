# All that differs from one hump yard to another. Each table is a sheet of the workbook.
format: 1
description: The parameters and tables of a hump yard.
time_unit: min
use: station
parameters:
  workbook: {type: file, value: ../data/yard/, source: assumed, note: the bundled one is made up}
  through_share: {value: 0, source: assumed, min: 0, max: 1, note: of random trains; they are not sorted}
  urgent_share: {value: 0, source: assumed, min: 0, max: 1, note: of wagons that are not listed}
  urgent_wait: {value: 4, unit: h, source: assumed, min: 0, note: the longest that an urgent wagon accumulates}
  full_train: {value: 0, unit: wagons, source: assumed, min: 0, note: for every track; 0 keeps to the plan}
  cut_off: {value: 150, unit: min, source: assumed, min: 1, max: 720, note: a booked train takes its wagons so long before it leaves}
  reception_tracks: {value: 'tracks_in("reception", 5)', source: assumed, min: 0}
  departure_tracks: {value: 'tracks_in("departure", 4)', source: assumed, min: 0}
  arrival_crews: {value: 'most_of("arrival crews", 2)', source: assumed, min: 0}
  departure_crews: {value: 'most_of("departure crews", 2)', source: assumed, min: 0}
  hump_locomotives: {value: 'most_of("hump locomotives", 2)', source: assumed, min: 0}
  forming_locomotives: {value: 'most_of("forming locomotives", 2)', source: assumed, min: 0}
  train_locomotives: {value: 'most_of("train locomotives", 6)', source: assumed, min: 0, note: haul the trains that are formed here}
  run_in: {value: 11, unit: min, source: assumed, min: 0, note: a hump locomotive gets behind the train}
  push: {value: 4, unit: min, source: assumed, min: 0, note: up to the crest}
  humping: {value: 6.8 / 57, unit: min a wagon, source: assumed, min: 0}
  trimming: {value: 0.06, unit: min a wagon, source: assumed, min: 0}
  moving: {value: 11, unit: min, source: assumed, min: 0, note: to the departure tracks and back}
  moving_per_wagon: {value: 0.114, unit: min, source: assumed, min: 0}
  line_run: {value: 25, unit: min, source: assumed, min: 0, note: "to the next station, one way"}
tables:
  plan:
    workbook: workbook
    sheet: [Formation plan, Plan, План формування, План формирования]
    source: assumed
    note: destinations on one track leave together; the track's first row says how
    columns:
      destination: {type: text, also: [призначення, назначение]}
      share: {type: number, min: 0, default: 1, also: [wagons a day, частка, доля]}
      track: {type: text, default: "", also: [колія, путь]}
      length: {type: whole, min: 1, default: 90, also: [track length, місткість, вместимость]}
      full_train: {type: whole, min: 1, default: 50, also: [full train, склад, состав]}
      longest_wait: {type: number, min: 0, default: 24, also: [longest wait, longest wait h, очікування, ожидание]}
      departures: {type: list, default: "", also: [departure times, відправлення, отправление]}
      groups: {type: whole, min: 1, default: 1, also: [групи, группы]}
      flow: {type: text, default: ordinary, also: [потік, поток]}
      parameter: {type: text, default: full_train}
    let: {track: 'if(track == "", destination, track)'}
  departures:
    workbook: workbook
    sheet: [Departures, Відправлення, Отправление]
    optional: true
    source: assumed
    note: trains that leave every day, each with wagons for any of its destinations
    columns:
      train: {type: text, also: [поїзд, поезд]}
      time: {type: time_of_day, also: [departure, відправлення, отправление]}
      destinations: {type: list, also: [призначення, назначение]}
      wagons: {type: whole, min: 1, default: 60, also: [most wagons, вагони, вагонів, вагонов]}
  on_hand:
    workbook: workbook
    sheet: [On hand, Залишок, Остаток]
    optional: true
    source: assumed
    note: on the sorting tracks at the start; a row is a numbered wagon, or so many wagons
    columns:
      wagon: {type: text, default: "", also: [вагон]}
      destination: {type: text, choices: destinations, also: [berth, призначення, назначение, причал]}
      count: {type: whole, min: 0, default: 1, also: [number of wagons, кількість, количество]}
      track: {type: text, default: "", choices: plan.track, also: [колія, путь]}
    let:
      id: wagon
      track: if(track == "", item(where(plan.track, plan.destination == destination), 1), track)
  # The rest follow from the sheets above.
  planned_departures:
    from: each(plan, "departures")
    let: {train: destination, time: departures, destinations: "[destination]", wagons: full_train}
    columns: {time: time_of_day}
    source: assumed
  booked:
    from: concat(departures, planned_departures)
    # Its wagons leave their tracks in the minute before the cut-off.
    let: {called: (time - cut_off) % 1440, from: called, to: called - 1}
    source: assumed
  served:
    from: each(booked, "destinations")
    refers: {planned: {table: 'group(plan, "destination")', by: [destinations], to: [destination]}}
    source: assumed
  sorting_tracks:
    from: group(plan, "track")
    let:
      destinations: where(rows.destination, rows.destination != "")
      full: min(length, if(sorted_size > 0, sorted_size, full_train))
      short_wait: min(urgent_wait, longest_wait)
      is_booked: destinations and sum(among(destinations, served.destinations)) == count(destinations)
      flow: if(is_booked, "booked", flow)
      parameter: if(is_booked, "", parameter)
    source: assumed
kinds:
  # A token on each track, which times the accumulation and knows of an urgent wagon.
  accumulation: {attributes: {hurried: 0}}
  wagon:
    attributes:
      destination: {table: "where(plan, plan.share > 0)", value: destination, share: share}
      urgent: {"yes": urgent_share, "no": 1 - urgent_share}
let:
  sorted_size: full_train
  destinations: distinct(plan.destination)
  arriving_flows: '["ordinary", "through"]'
  own_tracks: where(sorting_tracks, sorting_tracks.is_booked == false)
  leaving_flows: distinct(concat(own_tracks.flow, if(booked, ["booked"], [])))
  pools: '["arrival crews", "hump locomotives", "forming locomotives", "departure crews", "train locomotives"]'
  parks: '["reception", "departure"]'
  closable: '["throat", "hump", "forming"]'
  some_urgent: urgent_share > 0 or among("yes", wagon_list.urgent)
  longest_arrival: if(listed, max(listed.count), max(lengths.longest))
functions:
  # A train of several groups is first sorted on the flat, to put them in order.
  forming_time(groups, wagons):
    collecting(groups, wagons) + if(groups > 1, sorting(cuts_per_wagon * wagons, wagons), 0)
  tracks_for(wanted): distinct(where(plan.track, among(plan.destination, wanted)))

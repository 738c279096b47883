# Odesa's figures, and the tables that they make for the nets "yard" and "port". Published figures
# are from Shelekhan (2019). The calibrated ones come from the study "odesa".
format: 1
description: The parameters and tables of the Odesa port hub.
time_unit: min
parameters:
  wagons_per_day: {value: 698, source: published, min: 1, note: "table 4.2, year 2018"}
  priority_share: {value: 562 / 698, source: published, min: 0, max: 1, note: "§4.3; 0 is the traditional way"}
  priority_tracks: {value: "if(priority_share > 0, 3, 0)", source: assumed, min: 0, note: formula 3.5 gives 2.9}
  collecting_tracks: {value: 2, source: calibrated, min: 1, note: sorting tracks for the port in traditional working}
  ordinary_tracks:
    value: max(1, ceil(collecting_tracks * (1 - favoured_share)))
    source: assumed
    min: 1
    note: collecting_tracks, in proportion to the ordinary flow
  transfer_train: {value: 42, unit: wagons, source: calibrated, min: 1, max: 60, note: a full train}
  priority_train: {value: transfer_train, unit: wagons, source: assumed, min: 1}
  ordinary_train: {value: transfer_train, unit: wagons, source: assumed, min: 1}
  transfer_wait: {value: 12, unit: h, source: assumed, min: 0, note: the longest that wagons wait for a full train}
  track_length: {value: 90, unit: wagons, source: assumed, min: 1}
  berth_groups: {value: 3, source: assumed, min: 1, note: in a priority train}
  borrowed_locomotives:
    {value: "if(priority_share > 0, 2, 0)", source: published, min: 0, note: "§3.5: lent by the port station"}
  forming_locomotives: {value: 3 + borrowed_locomotives, source: published, min: 0, note: "§3.5"}
  port_locomotives: {value: 5 - borrowed_locomotives, source: assumed, min: 0}
  other_trains:
    value: 79
    unit: trains a day
    source: calibrated
    min: 0
    note: formed for other destinations; set so that 5, 6 and 7 locomotives are loaded 0.4 to 0.75
  other_job: {value: "gamma(11, 3.31)", unit: min, source: assumed, note: "forming and moving 57 wagons, by the norms"}
  train_locomotives: {value: 3, source: assumed, min: 0, note: haul the transfer trains}
  fronts: {value: 4, source: calibrated, min: 1, note: "at each berth; §1.2 speaks of more than 20 in all"}
  front_size: {value: 29, unit: wagons, source: calibrated, min: 1}
  handling: {value: 34.9, unit: min a wagon, source: calibrated, min: 0}
  clearance: {value: 11.2, unit: h, source: calibrated, min: 0, note: "in a district yard, until the port accepts a wagon"}
  district_length: {value: 3000, unit: wagons, source: assumed, min: 0, note: room in the district yards and at the berths}
  working_day:
    {value: 14, unit: h, source: assumed, min: 1, max: 24, note: "from 08:00; §1.3 has 10 to 20% of the work at night"}
  front_wait: {value: 24, unit: h, source: assumed, min: 0, note: the longest that wagons wait for a full front}
tables:
  train_sizes:
    file: ../data/transfer-train-sizes.csv
    columns: {from_wagons: whole, to_wagons: whole, trains: number}
    let: {shortest: from_wagons, longest: to_wagons, share: trains}
    source: published
    note: table Б.1
  berths:
    file: ../data/odesa-berths.csv
    source: assumed
    note: made up; priority_track 0 leaves a berth in the ordinary flow
    columns:
      berth: {type: text, unique: true, also: [причал]}
      district: {type: text, also: [район]}
      priority_track: {type: whole, min: 0, default: 0, also: [колія]}
      share: {type: number, min: 0, default: 1, also: [wagons a day, частка]}
    let: {favoured: (priority_share > 0) * (priority_track > 0) * (priority_track <= priority_tracks)}
  wagon_list:
    note: the dispatcher's list (figure 4.2), which replaces the random arrivals
    columns:
      train: {type: text, fill: true, also: [поїзд, поезд]}
      arrival: {type: time, fill: true, also: [time, прибуття, прибытие]}
      wagon: {type: text, unique: true, repeats_after: 12 * 60, also: [вагон]}
      berth: {type: text, choices: berths.berth, also: [причал]}
      load: {type: text, default: "", also: [load state, стан, стан вагона, состояние]}
    let: {destination: berth}
  on_hand:
    note: wagons on the sorting tracks at the start; one without a track is on its berth's
    columns:
      wagon: {type: text, unique: true, also: [вагон]}
      berth: {type: text, choices: berths.berth, also: [причал]}
      load: {type: text, default: "", also: [load state, стан, стан вагона, состояние]}
      track: {type: text, default: "", choices: 1..last_track, also: [колія, путь]}
    let: {destination: berth}
  # The rest follow from the tables above. Sorting tracks are numbered through, the priority ones first.
  fronts_of_berths:
    from: berths
    let:
      share: share * if(0 < favoured_share and favoured_share < 1,
        if(favoured, priority_share / favoured_share, (1 - priority_share) / (1 - favoured_share)), 1)
      fronts: fronts
      front: front_size
      handling: handling
      opens: 8 * 60
      closes: (8 + working_day) * 60 % 1440
    source: assumed
  routes:
    from: fronts_of_berths
    let:
      destination: berth
      track: if(favoured, [priority_track], priority_tracks + 1..last_track)
      share: share / count(track)
    source: assumed
  bare_tracks:
    rows: [{destination: "", share: 0}]
    let: {track: 1..last_track}
    source: assumed
  formation_plan:
    from: each(concat(bare_tracks, routes), "track")
    let:
      flow: if(track <= priority_tracks, "priority", "ordinary")
      length: track_length
      full_train: if(flow == "priority", priority_train, ordinary_train)
      parameter: if(flow == "priority", "priority_train", "ordinary_train")
      longest_wait: transfer_wait
      groups: if(flow == "priority", berth_groups, 1)
    source: assumed
let:
  favoured_share: sum(berths.share * berths.favoured) / sum(berths.share)
  last_track: priority_tracks + ordinary_tracks
  mean_train: sum((train_sizes.shortest + train_sizes.longest) / 2 * train_sizes.share) / sum(train_sizes.share)

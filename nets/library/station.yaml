# What a yard and a port station have in common: their traffic, staff, closures and time norms.
# The file that uses this one says what the "workbook", "destinations", "arriving_flows", "pools",
# "parks" and "closable" are.
format: 1
description: The parameters and tables that every station has.
time_unit: min
use: shunting_norms
values_from: settings
parameters:
  trains_a_day:
    value: if(rates, sum(rates.trains), 16)
    source: assumed
    min: 0
    note: arriving at random; it scales the sheet Rates, and a timetable or a wagon list replaces it
  repeat_every:
    value: if(timetable and not wagon_list, floor((max(timetable.time) - min(timetable.time)) / 1440) + 1, 0)
    unit: days
    source: assumed
    min: 0
    note: after which the listed trains come again; 0 runs them once
  approach: {value: 10, unit: trains, source: assumed, min: 1, note: that can be held on the line}
  entering: {value: 5, unit: min, source: assumed, min: 0, note: from the signal to a stand}
  leaving: {value: 10, unit: min, source: assumed, min: 0, note: coupling up and the brake test}
  arrival_inspection: {value: 0.4, unit: min a wagon, source: assumed, min: 0}
  departure_inspection: {value: 1.3, unit: min a wagon, source: assumed, min: 0}
  cuts_per_wagon: {value: 28 / 57, source: assumed, min: 0, max: 1, note: when sorting on the flat}
  variation: {value: 0.3, source: assumed, min: 0, note: "an operation's s.d. over its norm"}
  failure_every: {value: 0, unit: h, source: assumed, min: 0, note: of a shunting locomotive; 0 is never}
  repair: {value: 3, unit: h, source: assumed, min: 0, note: of a shunting locomotive}
  long_stay: {value: 24, unit: h, source: assumed, min: 1, note: the share of longer stays is reported}
tables:
  settings:
    workbook: workbook
    sheet: [Settings, Параметри, Параметры]
    optional: true
    source: assumed
    note: any parameter that differs at your station; a blank value keeps the default
    columns:
      parameter: {type: text, unique: true, also: [setting, параметр]}
      value: {type: auto, default: "", also: [значення, значение]}
      default: {type: text, default: ""}
      unit: {type: text, default: ""}
      note: {type: text, default: ""}
  rates:
    workbook: workbook
    sheet: [Rates, Інтенсивність, Интенсивность]
    optional: true
    source: assumed
    note: the mean number of trains that arrive in each part of the day
    columns:
      from: {type: time_of_day, also: [з, с]}
      to: {type: time_of_day, also: [до]}
      trains: {type: number, min: 0, also: [поїзди, поїздів, поездов]}
  lengths:
    workbook: workbook
    sheet: [Train lengths, Довжина поїздів, Длина поездов]
    optional: true
    source: assumed
    note: the wagons in a train that arrives at random, in classes with their shares
    columns:
      shortest: {type: whole, min: 1, also: [from wagons, from, wagons, від, от]}
      longest: {type: whole, min: 1, default: none, also: [to wagons, to, до]}
      share: {type: number, min: 0, default: 1, also: [trains, частка, доля]}
    let:
      longest: if(longest == none, shortest, longest)
      size: shortest..longest
      each_size: share / count(size)
    rows: [{shortest: 30, longest: 60}]
  timetable:
    workbook: workbook
    sheet: [Arrivals, Timetable, Прибуття, Прибытие]
    optional: true
    source: assumed
    note: a timetable in place of Rates; a row for each train, or for each group of wagons in it
    columns:
      train: {type: text, fill: true, also: [поїзд, поезд]}
      time: {type: time, fill: true, also: [arrival, прибуття, прибытие]}
      wagons: {type: whole, min: 1, also: [вагони, вагонів, кількість вагонів, вагонов, количество вагонов]}
      destination: {type: text, default: "", choices: destinations, also: [berth, призначення, назначение, причал]}
      flow: {type: text, default: ordinary, choices: arriving_flows, also: [потік, поток]}
    let: {wagons: 1..wagons}
  wagon_list:
    workbook: workbook
    sheet: [Wagon list, Натурний лист, Натурный лист]
    optional: true
    source: assumed
    note: numbered wagons in place of Arrivals, a row for each; they come once
    columns:
      train: {type: text, fill: true, also: [поїзд, поезд]}
      arrival: {type: time, fill: true, also: [time, прибуття, прибытие]}
      wagon: {type: text, unique: true, repeats_after: 12 * 60, also: [вагон]}
      destination: {type: text, default: "", choices: destinations, also: [berth, призначення, назначение, причал]}
      load: {type: text, default: "", also: [load state, стан, стан вагона, состояние]}
      urgent: {type: text, default: "no", choices: '["yes", "no"]', also: [терміновий, срочный]}
      flow: {type: text, default: ordinary, choices: arriving_flows, also: [потік, поток]}
    let: {id: wagon, time: arrival}
  tracks:
    workbook: workbook
    sheet: [Tracks, Колії, Пути]
    optional: true
    source: assumed
    note: the names of the tracks in each park, which also give their number
    columns:
      park: {type: text, fill: true, choices: parks, also: [yard, парк]}
      track: {type: text, unique: true, also: [колія, путь]}
  shifts:
    workbook: workbook
    sheet: [Shifts, Зміни, Смены]
    optional: true
    source: assumed
    note: how many of a pool are on duty when; a period is like "08:00-20:00" or "Sat-Sun 08:00-20:00"
    columns:
      pool: {type: text, fill: true, choices: pools, also: [who, resource, хто, кто]}
      period: {type: periods, also: [shift, hours, період, период]}
      size: {type: whole, min: 0, also: [number, count, кількість, количество]}
  closures:
    workbook: workbook
    sheet: [Closures, Вікна, Окна]
    optional: true
    source: assumed
    note: what is closed when, as in "Wed 10:00-12:00"
    columns:
      what: {type: text, fill: true, choices: closable, also: [place, що, что]}
      period: {type: periods, also: [closed, період, период]}
  passenger_trains:
    workbook: workbook
    sheet: [Passenger trains, Пасажирські, Пассажирские]
    optional: true
    source: assumed
    note: while one crosses the throat, no freight train enters or leaves
    columns:
      train: {type: text, default: "", also: [поїзд, поезд]}
      from: {type: time_of_day, also: [з, с]}
      to: {type: time_of_day, also: [до]}
      days: {type: list, default: "", also: [дні, дни]}
kinds:
  train: {carries: wagon, size: {table: 'each(lengths, "size")', value: size, share: each_size}}
let:
  listed: group(if(wagon_list, wagon_list, each(timetable, "wagons")), "train", "time")
  runs_once: listed and repeat_every == 0
  # A run that ends goes on until it stops. Any other settles for 10 days and is watched for 90.
  horizon: if(runs_once, none, 100 * 1440)
  settling: if(runs_once, 0, 10 * 1440)
  between_failures: if(failure_every > 0, exponential(60 * failure_every), none)
functions:
  # A norm as a random duration with that mean.
  about(norm): if(variation > 0, norm * gamma(1 / variation ^ 2, variation ^ 2), norm)
  shifts_of(pool): where(shifts, shifts.pool == pool)
  most_of(pool, otherwise): if(shifts_of(pool), max(where(shifts.size, shifts.pool == pool)), otherwise)
  # Any other number than that of the largest shift holds all day.
  roster(pool, number): if(most_of(pool, number) == number, shifts_of(pool), [])
  closures_of(what): where(closures.period, closures.what == what)
  named(park): where(tracks.track, tracks.park == park)
  tracks_in(park, otherwise): if(named(park), count(named(park)), otherwise)
  track_names(park, number): if(count(named(park)) == number, named(park), 1..number)
  # Whether trains of a flow arrive, if this share of the random ones belongs to it.
  arrives(flow, share): if(listed, among(flow, listed.flow), share > 0)

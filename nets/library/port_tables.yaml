# All that differs from one port station to another. Each table is a sheet of the workbook.
format: 1
description: The parameters and tables of a port station.
time_unit: min
use: station
parameters:
  workbook: {type: file, value: ../data/port/, source: assumed, note: the bundled one is made up}
  priority_share: {value: 0.25, source: assumed, min: 0, max: 1, note: of random trains; they come in berth order}
  port_tracks: {value: 'tracks_in("station", 6)', source: assumed, min: 0, note: for reception and departure}
  kept_for_departure:
    {value: 1, source: assumed, min: 0, max: port_tracks, note: "tracks closed to arrivals; with none, it can jam"}
  flat_tracks: {value: 'tracks_in("sorting", 2)', source: assumed, min: 0, note: on which a train can be sorted}
  flat_length: {value: 240, unit: wagons, source: assumed, min: 0, note: room for sorted wagons}
  district_length: {value: 2000, unit: wagons, source: assumed, min: 0, note: room in the district yards and at the berths}
  port_crews: {value: 'most_of("crews", 2)', source: assumed, min: 0}
  port_locomotives: {value: 'most_of("locomotives", 3)', source: assumed, min: 0}
  berth_locomotives: {value: 'most_of("berth locomotives", 3)', source: assumed, min: 0, note: between the district yards and the fronts}
  marking_share: {value: 0.33, source: published, min: 0, max: 0.99, note: of arrival processing}
  splitting: {value: 15, unit: min, source: assumed, min: 0, note: dividing a train before sorting}
  delivery_size: {value: 20, unit: wagons, source: assumed, min: 1, note: of sorted wagons to a district yard}
  berths_in_delivery: {value: 3, source: assumed, min: 1}
  return_train: {value: 35, unit: wagons, source: assumed, min: 1}
  longest_wait: {value: 24, unit: h, source: assumed, min: 0, note: for a delivery or a return train to fill}
  district_distance: {value: 1500, unit: m, source: assumed, min: 0}
  shunting_speed: {value: 15, unit: km/h, source: assumed, min: 1}
  placing: {value: "uniform(19, 28)", unit: min, source: assumed}
  removing: {value: "uniform(21, 39)", unit: min, source: assumed}
  clearance: {value: 0, unit: h, source: assumed, min: 0, note: "in a district yard, until the port accepts a wagon"}
  front_wait: {value: 6, unit: h, source: assumed, min: 0, note: the longest that wagons wait for a full front}
  preparation: {value: 30, unit: min, source: assumed, min: 0, note: "at a front, for any number of wagons"}
  stoppage_every: {value: 0, unit: h, source: assumed, min: 0, note: "at a front: cranes, weather, stores; 0 is never"}
  stoppage: {value: 6, unit: h, source: assumed, min: 0}
tables:
  berths:
    workbook: workbook
    sheet: [Berths, Причали, Причалы]
    source: assumed
    note: a front takes so many wagons at once; handling is in minutes a wagon
    columns:
      berth: {type: text, unique: true, also: [причал]}
      share: {type: number, min: 0, default: 1, also: [wagons a day, частка, доля]}
      district: {type: text, default: "1", also: [район]}
      fronts: {type: whole, min: 1, default: 1, also: [фронти, фронты]}
      front: {type: whole, min: 1, also: [front size, місткість, вместимость]}
      handling: {type: number, min: 0, also: [handling min, handling time, обробка, обработка]}
      opens: {type: time_of_day, default: "00:00", also: [works from, початок, начало]}
      closes: {type: time_of_day, default: "00:00", also: [works to, кінець, конец]}
    let: {from: closes, to: opens}
  ships:
    workbook: workbook
    sheet: [Ships, Судна, Суда]
    optional: true
    source: assumed
    note: at a berth that is named here, work starts only while a ship lies there
    columns:
      berth: {type: text, fill: true, choices: berths.berth, also: [причал]}
      ship: {type: text, default: "", also: [судно]}
      period: {type: periods, also: [alongside, період, период]}
    let: {size: "lookup(berth, berths.berth, berths.fronts)"}
kinds:
  wagon: {attributes: {destination: {table: "where(berths, berths.share > 0)", value: berth, share: share}}}
let:
  destinations: berths.berth
  districts: distinct(berths.district)
  arriving_flows: '["ordinary", "priority"]'
  flows: where(arriving_flows, [arrives("ordinary", 1 - priority_share), arrives("priority", priority_share)])
  pools: '["crews", "locomotives", "berth locomotives"]'
  parks: '["station", "sorting"]'
  closable: concat("throat", berths.berth)
  wagons_an_hour: trains_a_day / 24 * sum((lengths.shortest + lengths.longest) / 2 * lengths.share) / sum(lengths.share)
  between_stoppages: if(stoppage_every > 0, exponential(60 * stoppage_every), none)
functions:
  run(wagons): half_run(wagons, district_distance, shunting_speed)
  share_of(flow): if(flow == "priority", priority_share, 1 - priority_share)
  nights_of(berth): where(berths, (berths.berth == berth) * (berths.from % 1440 != berths.to % 1440))
  ships_at(berth): where(ships, ships.berth == berth)

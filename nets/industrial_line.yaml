# After Kuzmenko and others. A main-line wagon is paid for from its handover until its return.
format: 1
name: industrial_line
description: Trains of empty wagons run to a works, are loaded, and are hauled back.
time_unit: h
use: traction
parameters:
  tonnes_a_year: {value: 3000000, source: published, min: 1}
  length: {value: 30, unit: km, source: published, min: 0}
  wagons: {value: 30, source: assumed, min: 1, note: in a train}
  stations: {value: 2, source: assumed, min: 0}
  handover: {value: 1 / 60, unit: h a wagon, source: assumed, min: 0}
  shunting: {value: 1 / 60, unit: h a wagon, source: assumed, min: 0}
  routing: {value: 0.25, unit: h, source: assumed, min: 0, note: at each station}
  loading: {value: 0.12, unit: h a wagon, source: assumed, min: 0}
  variation: {value: 0, source: assumed, min: 0, note: the s.d. of loading a train over its mean}
  locomotives: {value: 4, source: assumed, min: 0, note: each stays with its train}
  loading_fronts: {value: 1, source: assumed, min: 0}
let:
  at_stations: stations * ((handover + shunting) * wagons + routing)
places:
  orders: {tokens: 20, resource: false, label: Trains that may be on the line at once}
  handed_over: {holds: wagon, pending: true, label: Waiting for a locomotive, tags: {wait: locomotive}}
  at_works: {holds: wagon, pending: true, label: Waiting to be loaded, tags: {wait: loading}}
  loaded: {holds: wagon, pending: true}
  free_locomotives: {tokens: locomotives, resource: true, label: Locomotives}
  free_fronts: {tokens: loading_fronts, resource: true, label: Loading fronts}
transitions:
  hand_over:
    in: orders
    out: {handed_over: wagons}
    timetable: {every: 8760 * wagons * payload / tonnes_a_year}
  run_empty:
    in: {handed_over: wagons, free_locomotives: 1}
    out: {at_works: wagons}
    duration: at_stations / 2 + length / speed_limit
  load:
    in: {at_works: wagons, free_fronts: 1}
    out: {loaded: wagons, free_fronts: 1}
    duration: if(variation, gamma(1 / variation ^ 2, loading * wagons * variation ^ 2), loading * wagons)
  run_loaded:
    in: {loaded: wagons}
    out: [orders, free_locomotives]
    duration: at_stations / 2 + length / loaded_speed(wagons)
    ends: wagon
simulate: {until: 8760, warmup: 240}
expect: {bounded: true, live: true, jam: false}

# A user's net of release 0.1: bundled nets and a library, with a process of its own.
format: 1
name: station
time_unit: min
use: shunting_norms
parameters:
  groups: {value: 6, unit: a day, source: assumed, min: 1}
tables:
  sidings: {rows: [{name: mill, minutes: 40}, {name: quarry, minutes: 55}]}
modules:
  yard: {net: small_yard, set: {crews: 3}}
  port: port_station
places:
  orders: {tokens: 4, resource: false}
  waiting: {holds: group, capacity: 4}
transitions:
  order: {in: orders, out: waiting, duration: "erlang(2, 1440 / groups)", servers: 1}
  serve_$(row.name):
    for: row in sidings
    in: [waiting, yard.free_locomotives]
    out: [orders, yard.free_locomotives]
    duration: 5 + gamma(4, row.minutes / 4)
simulate: {until: 10 * 1440, warmup: 1440, replications: 2, seed: 5}

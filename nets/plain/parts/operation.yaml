# One operation as the dissertation's analysis needs it: a resource of its own, taken by one
# transition and given back by another, and a counter. So the net is pure and free of conflicts.
format: 1
time_unit: min
parameters:
  wagons: {value: 1, source: assumed, min: 1, note: handled together}
  channels: {value: 1, source: assumed, min: 0, note: "crews, locomotives or tracks"}
  time: {value: 0, source: assumed}
  name: {value: '"operation"', source: assumed}
  by: {value: '"crew"', source: assumed, note: the kind of resource}
places:
  waiting: {holds: wagon, label: Waiting for $name, tags: {wait: $name}}
  free: {tokens: channels, holds: $by, resource: true, label: "Free: $by for $name"}
  at_work: {holds: $by, label: "At work: $by"}
  started: {holds: wagon, pending: true, label: Under $name}
  done: {holds: wagon}
  count: {label: "Counter: $name"}
transitions:
  start:
    in: {waiting: wagons, free: 1}
    out: {started: wagons, at_work: 1}
    label: Start $name
  finish:
    in: {started: wagons, at_work: 1}
    out: {done: wagons, free: 1, count: 1}
    duration: time
    label: $name
    tags: {operation: $name}

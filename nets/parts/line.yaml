# Trains of one flow come to a station's entry signal: as they are listed, or else at random.
format: 1
time_unit: min
parameters:
  random_trains: {value: 0, unit: a day, source: assumed}
  every: {value: 0, unit: days, source: assumed, note: after which the listed trains come again}
  trains: {value: [], source: assumed, note: "grouped rows, with train and time"}
  shape: {value: [], source: assumed, note: "rows with from, to and trains"}
tables:
  hours:
    from: shape
    let:
      minutes: (to - from - 1) % 1440 + 1
      rate: if(trains > 0, 60 / minutes * random_trains * trains / sum(shape.trains), 0)
    source: assumed
places:
  at_signal: {holds: train}
transitions:
  arrive:
    if: not trains
    out: at_signal
    rate: if(hours, hours, random_trains / 24)
    label: A train arrives
    tags: {milestone: arrived}
  arrive_on_time:
    if: trains
    out: at_signal
    timetable: {table: trains, name: train, every: "if(every > 0, every * 1440, none)"}
    label: A train arrives
    tags: {milestone: arrived}

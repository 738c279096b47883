# After Kozachenko and others (2015). Every departure sets a clock going, and is late if the clock
# runs out before the train is in.
format: 1
name: scheduled_route
description: A train that runs to a timetable between two works, and is sometimes delayed.
time_unit: min
parameters:
  trains_a_day: {value: 1, source: published, min: 0.001}
  delayed_share: {value: 0.01, source: published, min: 0, max: 1, note: "941 of 86,446, rounded"}
  mean_delay: {value: 43.9, unit: min, source: published, min: 0}
  reserve: {value: 30, unit: min, source: published, min: 0}
  running: {value: 600, unit: min, source: assumed, min: 0, note: one way}
  turning: {value: 220, unit: min, source: assumed, min: 0, note: at both ends together}
  train_sets: {value: 2, source: assumed, min: 0}
places:
  paths: {tokens: 10, resource: false, label: Departures that may be open at once}
  free_sets: {tokens: train_sets, resource: true, label: Train sets}
  due_out: {pending: true, label: Due to leave}
  clock: {pending: true}
  overdue: {pending: true, label: The reserve has run out}
  owed: {pending: true, label: Late and not yet in}
  arrived: {pending: true}
  unloaded: {pending: true, label: Ready to go back}
transitions:
  timetable: {in: paths, out: [due_out, clock], timetable: {every: 1440 / trains_a_day}}
  deadline: {in: clock, out: overdue, duration: running + reserve}
  in_time: {in: [overdue, arrived], out: paths, priority: 1}
  late: {in: overdue, out: owed}
  come_in_late: {in: [owed, arrived], out: paths, priority: 2}
repeat:
  - for: kind in ["plain", "delayed"]
    let:
      delay: if(kind == "plain", 0, exponential(mean_delay))
      share: if(kind == "plain", 1 - delayed_share, delayed_share)
    transitions:
      run_$kind:
        {in: [due_out, free_sets], out: [arrived, unloaded], duration: running + delay, weight: share}
      return_$kind:
        {in: unloaded, out: free_sets, duration: running + turning + delay, weight: share}
simulate: {until: 200 * 365 * 1440}
expect: {bounded: true, deadlock: false, quasi_live: true}

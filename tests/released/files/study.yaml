format: 1
title: A study of release 0.1
simulate: {until: 5 * 1440, replications: 3}
steps:
  crews:
    net: small_yard
    scenarios: {one: {crews: 1}, two: {crews: 2}}
    measures:
      hours: dwell("wagon") / 60
      late: wait("received")
      busy: load("free_*")
      stuck: firings("depart") / span + late
    figures:
      gain: {published: 0.1, ours: crews.one.hours - crews.two.hours, status: predicted}
      own names: {ours: crews.one.stuck, status: unavailable, note: not printed}
  fleet:
    net: small_yard
    grid: {locomotives: 1..3}
    measures: {busy: load("free_locomotives")}
    objective: {minimize: locomotives, subject_to: busy <= 0.6}
    figures:
      locomotives: {published: 2, ours: fleet.best.locomotives, status: predicted}

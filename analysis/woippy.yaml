format: 1
title: What a timetabled yard needs, and what late arrivals cost it
description: >
  Runs on the made-up workbook that comes with petri. Give your own with --set workbook=FILE.
  Each task takes the train that must leave soonest, so an optimised schedule may need less.
conclusions:
  - >
    With all its tracks and unlimited people, $(as_planned.rows.late_trains) trains leave late, and a wagon
    stays for $(as_planned.rows.dwell_minutes) min.
  - >
    The fewest tracks that keep the timetable, each yard taken alone: $(reception.value) for reception,
    $(formation.value) for formation and $(departure.value) for departure.
  - >
    The fewest people that keep it: $(people.value) a day if the rosters keep their proportions.
  - >
    If trains do not wait, arrivals that are late by a mean of $(item(delays.leave.delay, 3)) min cost
    $(item(delays.leave.missed_connections, 3)) connections. If they wait, $(item(delays.wait.late_trains, 3)) trains leave late.
steps:
  as_planned:
    section: The timetable as planned
    net: woippy
    measures:
      late_trains: &late late("yard.depart")
      dwell_minutes: &dwell dwell("wagon")
      most_reception_tracks: resource("yard.reception_tracks", "max_in_use")
      most_formation_tracks: resource("yard.formation_tracks", "max_in_use")
      most_departure_tracks: resource("yard.departure_tracks", "max_in_use")

  reception:
    section: The fewest tracks
    title: Reception
    text: >
      The timetable is kept if no train leaves late, none is held at the entry signal, and no wagon
      stands without a track.
    net: woippy
    capacity:
      vary: reception_tracks
      min: 1
      while: &kept not jammed and late("yard.depart") + tokens("yard.at_signal") + tokens("yard.humped") == 0
  formation:
    title: Formation
    net: woippy
    capacity: {vary: formation_tracks, min: 1, while: *kept}
  departure:
    title: Departure
    net: woippy
    capacity: {vary: departure_tracks, min: 1, while: *kept}

  people:
    section: The fewest people
    text: >
      The people of a day are shared among the rosters as the workbook's are, and each roster's are spread
      evenly over its shifts. A task that is under way at the end of a shift is finished.
    net: woippy
    set: {rosters: true}
    capacity: {vary: people, min: 1, step: 1, while: *kept}

  delays:
    section: Late arrivals
    text: >
      Each arrival is late by an exponential time. Trains either wait for their wagons, or leave without
      them; a wagon that is left takes the next train to the same place.
    net: woippy
    grid: {delay: [0, 30, 60, 120, 240]}
    simulate: {replications: 20}
    scenarios:
      wait: {wait_for_wagons: true}
      leave: {wait_for_wagons: false}
    measures:
      missed_connections: firings("yard.miss")
      late_trains: *late
      dwell_minutes: *dwell
    plots:
      Missed connections: {x: delay, y: missed_connections, x_label: "mean delay, min", y_label: wagons}
      Late trains: {x: delay, y: late_trains, x_label: "mean delay, min", y_label: trains}

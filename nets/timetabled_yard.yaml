# A yard whose wagons are booked from train to train. All that differs between such yards is in the
# tables, which can be the sheets of one workbook: --set workbook=FILE. The rows here are made up.
format: 1
name: timetabled_yard
description: Wagons are booked from an arriving to a departing train, and trains leave by the timetable.
time_unit: min
parameters:
  workbook: {type: file, source: assumed, note: with a sheet for each table}
  reception_tracks: {value: 3, source: assumed, min: 0}
  formation_tracks: {value: 4, source: assumed, min: 0}
  departure_tracks: {value: 2, source: assumed, min: 0}
  wait_for_wagons: {value: true, source: assumed, note: or else a late wagon takes the next train}
  margin: {value: 0, unit: min, source: assumed, note: "a train that does not wait is closed so much sooner than its tasks need"}
  rosters: {value: false, source: assumed, note: or else people are unlimited}
  people: {value: sum(staff.people), unit: a day, min: 0, note: shared among the rosters in their proportions}
  delay: {value: 0, unit: min, source: assumed, note: "of arrivals: the mean of an exponential, or a distribution"}

tables:
  arrivals:
    workbook: workbook
    source: assumed
    sheet: arrivals
    key: [train, day]
    columns: {train: text, day: date, time: {type: time, date: day}}
    let: {line: row_number}
    rows:
      - {train: A1, day: "2026-03-02", time: "06:10"}
      - {train: A2, day: "2026-03-02", time: "09:40"}
      - {train: A3, day: "2026-03-02", time: "21:30"}
      - {train: A1, day: "2026-03-03", time: "06:10"}
      - {train: A2, day: "2026-03-03", time: "09:40"}
  # A train without a destination goes where the others of its number go.
  departures:
    workbook: workbook
    source: assumed
    sheet: departures
    key: [train, day]
    columns: {train: text, day: date, time: {type: time, date: day}, destination: {type: text, default: ""}}
    let:
      booking: row_number
      destination: if(destination == "", train, destination)
      cutoff: latest_start(time - work_in("departure"), work_in("formation") + margin, forming_closed)
    rows:
      - {train: D1, day: "2026-03-02", time: "15:00", destination: North}
      - {train: D2, day: "2026-03-03", time: "04:30", destination: South}
      - {train: D1, day: "2026-03-03", time: "15:00", destination: North}
      - {train: D2, day: "2026-03-04", time: "04:30", destination: South}
  connections:
    workbook: workbook
    source: assumed
    sheet: connections
    columns: {wagon: text, in_train: text, in_day: date, out_train: {type: text, default: none}, out_day: {type: date, default: none}}
    refers:
      arrival: {table: arrivals, by: [in_train, in_day]}
      departure: {table: departures, by: [out_train, out_day]}
    let:
      booking: if(departure == none, 0, departure.booking)
      destination: if(booking, departure.destination, "")
      cutoff: if(booking, departure.cutoff, 0)
      due: if(booking, departure.time, arrival.time + 7 * 1440)
    rows:
      - {wagon: 101, in_train: A1, in_day: "2026-03-02", out_train: D1, out_day: "2026-03-02"}
      - {wagon: 102, in_train: A1, in_day: "2026-03-02", out_train: D2, out_day: "2026-03-03"}
      - {wagon: 103, in_train: A2, in_day: "2026-03-02", out_train: D1, out_day: "2026-03-02"}
      - {wagon: 104, in_train: A3, in_day: "2026-03-02", out_train: D2, out_day: "2026-03-03"}
      - {wagon: 105, in_train: A3, in_day: "2026-03-02", out_train: D1, out_day: "2026-03-03"}
      - {wagon: 106, in_train: A1, in_day: "2026-03-03", out_train: D2, out_day: "2026-03-04"}
      - {wagon: 107, in_train: A2, in_day: "2026-03-03", out_train: D1, out_day: "2026-03-03"}
      - {wagon: 108, in_train: A2, in_day: "2026-03-03", out_train: D2, out_day: "2026-03-04"}
  # Each yard's tasks, in order. The last in reception is humping; the last in formation pulls out.
  tasks:
    workbook: workbook
    source: assumed
    sheet: tasks
    optional: true
    key: [yard, order]
    columns:
      yard: {choices: '["reception", "formation", "departure"]'}
      order: whole
      task: text
      minutes: {type: number, min: 0}
      machine: {type: text, default: ""}
    rows:
      - {yard: reception, order: 1, task: inspection, minutes: 50}
      - {yard: reception, order: 2, task: humping, minutes: 20, machine: hump}
      - {yard: formation, order: 1, task: coupling, minutes: 120}
      - {yard: formation, order: 2, task: pulling out, minutes: 15, machine: shunter}
      - {yard: departure, order: 1, task: brake test, minutes: 25}
  machines:
    workbook: workbook
    source: assumed
    sheet: machines
    optional: true
    key: machine
    columns: {machine: text, units: {type: whole, min: 1, default: 1}}
    rows: [{machine: hump}, {machine: shunter}]
  closures:
    workbook: workbook
    source: assumed
    sheet: closures
    optional: true
    columns: {of: {type: text, also: [yard, machine]}, period: periods}
    rows: [{of: hump, period: "Tue 00:00-03:00"}]
  # A roster's people of one day are spread over its shifts, the first shifts getting any odd ones.
  staff:
    workbook: workbook
    source: assumed
    sheet: [rosters, staff]
    optional: true
    key: roster
    columns: {roster: text, days: {type: list, default: Mon-Sun}, people: {type: whole, min: 0}, shifts: list, yards: list}
    rows:
      - {roster: receiving, people: 3, shifts: "06:00-14:00;14:00-22:00;22:00-06:00", yards: reception}
      - {roster: forming, people: 6, shifts: "06:00-14:00;14:00-22:00;22:00-06:00", yards: "formation;departure"}

  # These are worked out from the tables above.
  teams:
    from: staff
    source: assumed
    let: {heads: hired(row_number) - hired(row_number - 1), number: 1..count(shifts)}
  duties:
    from: each(teams, "number")
    source: assumed
    let: {period: "item(shifts, number)", size: (heads + count(shifts) - number) // count(shifts)}
  incoming:
    from: attach(arrivals, arrivals.line, connections, connections.arrival.line)
    source: assumed
    let: {due: "min(concat(rows.due, time + 7 * 1440))"}
  outgoing:
    from: departures
    source: assumed
    let: {size: 0, due: time, missing: "item(booked, row_number)"}
  steps:
    from: tasks
    source: assumed
    let:
      number: 1 + sum((tasks.yard == yard) * (tasks.order < order))
      is_last: number == sum(tasks.yard == yard)

functions:
  hired(first): round(people * sum(where(staff.people, (1..count(staff)) <= first)) / max(sum(staff.people), 1))
  work_in(part): sum(where(tasks.minutes, tasks.yard == part))
  closed_in(parts): where(closures.period, among(closures.of, parts))
  teams_in(part): if(rosters, where(knowing.roster, knowing.yards == part), ["anyone"])
let:
  booked: tally(connections.booking, departures.booking)
  longest: max(concat(1, booked)) * if(wait_for_wagons, 1, 3)
  has_last_tasks: sum(tasks.yard == "departure") > 0
  knowing: each(staff, "yards")
  forming_closed: closed_in(concat("formation", where(tasks.machine, tasks.yard == "formation")))

kinds:
  train: {carries: wagon, attributes: {booking: , destination: , due: , cutoff: , missing: }}
  wagon: {attributes: {booking: , destination: , cutoff: }}

places:
  expected: {tokens: count(arrivals), resource: false, label: Trains still to come}
  at_signal: {holds: train, label: At the entry signal, tags: {wait: reception track}}
  humped: {holds: wagon, label: Rolling down, tags: {wait: formation track}}
  booked: {holds: train, tokens: outgoing, name: train, label: Trains being collected, tags: {wait: accumulation}}
  missed: {holds: wagon, label: Missed its train}
  ready: {holds: train, label: Ready to leave, tags: {wait: its time}}
  set_aside: {holds: wagon, label: Wagons with no train to take them, tags: {report: yes}}
  reception_tracks: {tokens: reception_tracks, resource: true, label: Reception tracks}
  formation_tracks: {tokens: formation_tracks, resource: true, label: Formation tracks}
  departure_tracks: {tokens: departure_tracks, resource: true, label: Departure tracks}
  machine_$(m.machine): {for: m in machines, tokens: m.units, resource: true, label: $(m.machine)}
  people_$(r.roster):
    for: r in staff
    if: rosters
    shifts: where(duties, duties.roster == r.roster)
    overtime: true
    resource: true
    label: $(r.roster)
  $(s.yard)_$(s.number): {for: s in steps, holds: train, label: Before $(s.task)}

transitions:
  arrive:
    in: expected
    out: at_signal
    timetable: {table: incoming, kind: wagon, name: train, id: wagon}
    duration: if(delay == mean(delay), exponential(delay), delay)
    label: Arrive
    tags: {milestone: arrived}
  receive: {in: [at_signal, reception_tracks], out: reception_1, label: Receive}
  # A train takes a formation track for its first wagon, and is formed when none is missing.
  collect:
    in: {humped: {by: booking}, booked: {by: booking}, formation_tracks: train.size == 0}
    out: booked
    when: train.size < longest
    reloads: train
    set: {train.missing: train.missing - 1}
    priority: 5
    label: Collect
    tags: {milestone: sorted}
  complete:
    in: {booked: {order: train.due}}
    out: formation_1
    when: train.missing == 0 and train.size > 0
    priority: 4
    label: All wagons in
    tags: {milestone: formed}
  close:
    in: {booked: {due: train.cutoff}, formation_tracks: train.size == 0}
    out: formation_1
    when: train.missing == 0 or not wait_for_wagons
    priority: 3
    label: Close the train
    tags: {milestone: formed}
  miss:
    weight: not wait_for_wagons  # a weight of 0 is never drawn
    in: {humped: {due: wagon.cutoff}}
    out: missed
    when: wagon.booking > 0
    priority: 2
    label: Missed connections
    tags: {report: yes}
  rebook:
    if: not wait_for_wagons
    in: {missed: {by: destination}, booked: {by: destination, order: train.due}}
    out: [humped, booked]
    when: train.size + train.missing < longest and train.cutoff > wagon.cutoff
    set: {wagon.booking: train.booking, wagon.cutoff: train.cutoff, train.missing: train.missing + 1}
    priority: 2
    label: Book the next train
  give_up: {in: missed, out: set_aside, priority: 1, label: No later train}
  unbooked: {in: {humped: {pick: any}}, out: set_aside, when: wagon.booking == 0, label: Not booked}
  depart:
    in: {ready: {due: train.due}}
    out: departure_tracks
    label: Depart
    tags: {milestone: departed}

# Each task takes the train that must leave soonest. A machine starts only what it can end before a
# closure, and other work pauses in one. Humping stops while a wagon stands without a track.
repeat:
  - for: [s in steps, team in teams_in(s.yard)]
    let:
      humps: s.is_last and s.yard == "reception"
      pulls_out: s.is_last and s.yard == "formation"
      by: if(rosters, team, "")
    transitions:
      $(s.task)$(if(rosters, " by ", ""))$by:
        in:
          $(s.yard)_$(s.number): {order: train.due}
          machine_$(s.machine): {if: s.machine != ""}
          people_$team: {if: rosters}
          departure_tracks: {if: pulls_out}
        out:
          $(s.yard)_$(s.number + 1): {if: not s.is_last}
          humped: {if: humps, weight: train.size}
          reception_tracks: {if: humps}
          departure_1: {if: pulls_out and has_last_tasks}
          ready: {if: 'if(has_last_tasks, s.is_last and s.yard == "departure", pulls_out)'}
          formation_tracks: {if: pulls_out}
          machine_$(s.machine): {if: s.machine != ""}
          people_$team: {if: rosters}
        inhibit: {humped: {if: humps}}
        duration: s.minutes
        closed: closed_in([s.yard, s.machine])
        at_closing: $(if(s.machine == "", "pause", "avoid"))
        label: $(s.task)
        tags: {operation: $(s.task)}

dwell:
  wagon: {if: alone, of: wagon, from: arrive, to: depart}
expect: {bounded: true, jam: false}

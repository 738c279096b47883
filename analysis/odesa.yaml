# To study another station: petri new my_study --like odesa, then change the nets and the figures.
format: 1
title: "The Odesa port hub: Shelekhan's 2019 dissertation, redone"
description: >
  The dissertation prints neither its nets nor its operation times. The nets here are a
  reconstruction with assumed times from teaching material, so a figure that differs may say more
  about those assumptions than about Odesa. Two parameters are calibrated, other_trains and
  berth_stay; every other figure from the simulation is untuned.
use: yard_traffic
parameters:
  period: {value: 4, unit: h, source: published, note: "§3.5"}
  wagon_hour: {value: 20.59, unit: UAH, source: published, note: table 4.1}
  locomotive_hour: {value: 681.76, unit: UAH, source: published, note: table 4.1}
  least_load: {value: 0.4, source: published}
  most_load: {value: 0.75, source: published}
  alpha: {value: 0.95, source: assumed, note: the share of time left by conflicting moves}
  servicing: {value: 90, unit: min a day, source: assumed}
  discount: {value: 0.18, source: published}
  inflation: {value: 0.07, source: published}
  risk: {value: 0.03, source: published}
  outlay: {value: 300, unit: thousand UAH, source: published}
tables:
  accumulation_times: {file: ../nets/data/accumulation-times.csv, source: published}
  size_table: {file: ../nets/data/transfer-train-sizes.csv, source: published}
  stays: {file: ../nets/data/dwell-observed-and-modelled.csv, source: published}
  example_day:
    file: ../nets/data/example-day.csv
    columns: {berth: text}
    source: assumed
let:
  usable: alpha - servicing / 1440
  flow_trend: trend(1..5, [576, 602, 643, 661, 698])
  forecast: round(flow_trend.slope * (6..10) + flow_trend.intercept)
  discounting: ((1 + discount) * (1 + inflation + risk)) ^ -(0..4)
functions:
  romanovsky(chi_square, freedom): abs(chi_square - freedom) / sqrt(2 * freedom)
  chi_square(seen, expected): sum((seen - expected) ^ 2 / expected)
  five_years(yearly): sum(yearly * discounting) - outlay
simulate: {replications: 10}

steps:
  claims:
    section: 1. The twelve claimed properties
    text: >
      §3.4 lists twelve properties. They hold together only in a net with a finite supply of trains,
      fixed splits and dedicated resources, which is how the two dissertation-form nets are built.
      A working station chooses by chance and shares its locomotives, so the operational nets break
      $(claims.marshalling_yard.failed). The evidence names a place or transition that does so.
    check:
      nets: [dissertation_yard, dissertation_port, marshalling_yard, port_station, port_hub]
      claims:
        safe: false
        bounded: true
        quasi_live: true
        pure: true
        marked: true
        static_conflict_free: true
        conservative: false
        homogeneous: true
        connected: true
        structurally_bounded: true
        extended_simple: true
        covered_by_t_invariants: false
    figures:
      Claims that hold in the dissertation-form nets:
        published: 12
        ours: min(claims.dissertation_yard.held, claims.dissertation_port.held)
        status: calibrated
        where: "§3.4"
        note: No parameter was set, but the form of these nets was chosen to fit the claims.
      Claims that hold in the operational hub:
        published: 12
        ours: claims.port_hub.held
        status: differs
        where: "§3.4"
        note: It breaks $(claims.port_hub.failed).
      The drawings of the nets:
        status: unavailable
        where: appendix В
        note: The figures are missing from the scanned text.

  stages:
    section: 2. The two-stage run
    text: >
      The dissertation runs the yard first and feeds its transfer trains to the port station. Here
      each replication's exported trains drive port_station as a timetable, beside the joint net.
      The two can agree because the port seldom holds a train back: the joint net's trains stand
      $(stages.joint.held_at_the_signal) minutes at its signal.
    simulate: {until: 50 * 1440}
    scenarios:
      joint:
        net: port_hub
        measures: {hours_in_the_port_station: dwell("port.all") / 60}
      two_stage: {net: port_station, feed: {net: marshalling_yard}}
    measures:
      hours_in_the_port_station: dwell("all") / 60
      wagons_delivered_a_day: moved("operation=delivery") / span * 1440
      port_locomotive_load: load("reception.free_locomotives")
      held_at_the_signal: wait("station=port wait=track")

  working:
    section: 3. Where a wagon's time goes
    text: >
      Both ways of working, with the same random numbers. The subsystem runs from the yard's entry
      signal to a district yard; the hub also takes in the berths and the return train.
    net: port_hub
    scenarios:
      traditional: {priority_share: 0}
      priority: {}
    measures:
      hours_in_the_hub: dwell("hub") / 60
      hours_in_the_subsystem: dwell("subsystem") / 60
      hours_in_the_yard: dwell("yard.all") / 60
      hours_in_the_port_station: dwell("port.all") / 60
      hours_to_accumulate: dwell("yard.sorting.accumulation") / 60
      accumulation_share_of_yard: present("station=yard wait=accumulation") / present("station=yard")
      waiting_share_of_subsystem: dwell("subsystem", "waits") / dwell("subsystem")
      wagons_in_a_transfer: moved("train=transfer") / firings("train=transfer")
      yard_shunting_hours_a_day: 24 * (in_use("sorting.free_locomotives") - busy("form_other"))
      port_shunting_hours_a_day: 24 * in_use("reception.free_locomotives")
      sorting_track_occupancy: load("track=?*")
      cost_a_day: 24 * wagon_hour * present("*")
        + locomotive_hour * (yard_shunting_hours_a_day + port_shunting_hours_a_day)
    stays:
      A wagon's stay, traditional working:
        {scenario: traditional, flows: [all, ordinary], stations: [yard, line, port]}
      A priority wagon's stay:
        {scenario: priority, flows: [all, priority], stations: [yard, line, port]}
    histograms:
      Accumulation of a transfer train, traditional working:
        dwell: yard.sorting.accumulation
        divide_by: 60
        x_label: hours
        observed: {table Б.2: accumulation_times}
      Dwell in the subsystem, traditional working:
        dwell: subsystem
        divide_by: 60
        x_label: hours
        observed: {"observed, table Г.1": stays.observed_h, the dissertation's model: stays.modelled_h}
    figures:
      Wagons a day: {published: 698, ours: wagons_per_day, status: input, where: table 4.2}
      Mean accumulation of a transfer train, h:
        published: 2.919
        ours: working.traditional.hours_to_accumulate
        status: differs
        where: table Б.2
        note: >
          It follows from the number of tracks that collect at once, which is not printed. We assume
          three; the printed mean would need $(2.919 * wagons_per_day / 24 / published_train).
      Accumulation's share of the time in the yard:
        published: over 60%
        ours: working.traditional.accumulation_share_of_yard
        status: differs
        where: "§1.3"
        note: >
          A wagon waits half of a train's accumulation on average. Against our assumed operation
          times that is under a half of its stay.
      Waiting's share of the time in the subsystem:
        published: over 60%
        ours: working.traditional.waiting_share_of_subsystem
        status: differs
        where: "§1.3"
        note: Our nets have no waits for documents, customs or ships.
      Dwell in the subsystem, h:
        published: 26.67
        ours: working.traditional.hours_in_the_subsystem
        status: differs
        where: table Г.1
        note: >
          Accumulation and technical operations explain under a third of the observed dwell. The
          rest must be waits that the dissertation does not describe; we have not invented them.
      Dwell in the hub, traditional, h:
        published: 59.2
        ours: working.traditional.hours_in_the_hub
        status: calibrated
        where: table 4.1
        note: berth_stay was set to reach it, and makes up most of it.
      Dwell in the hub, priority, h:
        published: 55.05
        ours: working.priority.hours_in_the_hub
        status: differs
        where: table 4.1
        note: >
          Priority working saves $(working.traditional.hours_in_the_port_station - working.priority.hours_in_the_port_station) h
          in the port station, but adds $(working.priority.hours_in_the_yard - working.traditional.hours_in_the_yard) h
          in the yard, where more tracks fill more slowly and trains are put in berth order.
      Fall in dwell, %:
        published: 13
        ours: 100 * (1 - 55.05 / 59.2)
        status: differs
        where: conclusion 8
        note: This is what the dissertation's own 59.2 and 55.05 h give.

  fleet:
    section: 4. Forming locomotives
    text: >
      Formula 3.6 is given the expected durations; the simulation also counts the time that a
      locomotive stands coupled, waiting for a departure track. Both divide by the usable part of
      the day. Productivity (2.7) is the wagons formed in a working locomotive-hour, for the port
      and for other destinations together.
    net: marshalling_yard
    grid: {forming_locomotives: 3..9}
    simulate: {until: 60 * 1440}
    measures:
      simulated_load: load("sorting.free_locomotives") / usable
      formula_load: (wagons_per_day / published_train
        * (norm("operation=forming") + norm("operation=moving") + norm("sorting.return"))
        + other_trains * norm("form_other")) / (forming_locomotives * 1440 * usable)
      productivity: (moved("operation=forming") + other_train * firings("form_other"))
        / (forming_locomotives * span / 60 * (1 - servicing / 1440))
      hours_in_the_yard: dwell("all") / 60
    formulas:
      formula_productivity: (wagons_per_day + other_trains * other_train)
        / (forming_locomotives * (24 - servicing / 60))
    objective:
      maximize: productivity
      subject_to: [least_load <= simulated_load, simulated_load <= most_load]
    plots:
      Load of the forming locomotives:
        x: forming_locomotives
        y: [simulated_load, formula_load]
        y_label: load
        band: "[least_load, most_load]"
      Productivity of the forming locomotives:
        x: forming_locomotives
        y: [productivity, formula_productivity]
        y_label: wagons per locomotive-hour
    figures:
      Locomotives with a load of 0.4 to 0.75:
        published: 5, 6, 7
        ours: where(fleet.rows.forming_locomotives, fleet.rows.admissible)
        status: calibrated
        where: "§3.5"
        note: other_trains was set to reach it. The port's trains alone keep under one locomotive busy.
      Best number of locomotives:
        published: 5
        ours: fleet.best.forming_locomotives
        status: calibrated
        where: "§3.5"
        note: "It follows from the same setting of other_trains: the fewest admissible is always best."
      Productivity of five locomotives, wagons an hour:
        published: 39
        ours: sum(where(fleet.rows.productivity, fleet.rows.forming_locomotives == 5))
        status: differs
        where: "§3.5"
        note: >
          Ours includes the calibrated other traffic. The port flow alone gives
          $(wagons_per_day / 5 / (24 - servicing / 60)), and a day's flow set against one period
          gives $(wagons_per_day / 5 / period / (1 - servicing / 1440)), which is near the printed figure.

  capacity:
    section: 5. Traditional against priority working
    title: The port station's capacity
    text: >
      Dwell, shunting hours, track occupancy and cost are compared in section 3. For its capacity,
      the port station is offered far more than it can take, and wagons come straight back from
      the berths, so that only the station limits the flow.
      Under priority working it has lent two of its five locomotives to the yard.
    net: port_station
    set: {wagons_per_day: 4000, berth_stay: 60}
    simulate: {until: 40 * 1440, warmup: 20 * 1440}
    scenarios:
      traditional: {priority_share: 0}
      priority: {}
    measures:
      wagons_a_day: moved("forming.depart_*") / span * 1440
      trains_a_day: firings("operation=reception") / span * 1440
      reserve: 1 - 698 / wagons_a_day
      bottleneck: busiest("free_*")
      locomotive_load: load("reception.free_locomotives")
      crew_load: load("reception.free_crews")
    figures:
      Pairs of trains a day that Odesa-Port can take:
        published: 16
        ours: capacity.traditional.trains_a_day
        status: differs
        where: Interfax-Ukraine, 2016
        note: >
          Our tracks and locomotives are assumed. The dissertation's own flow needs
          $(wagons_per_day / published_train) trains a day, so the news item counts longer trains
          or other limits.

  growth:
    title: The forecast flows
    net: port_hub
    grid: {wagons_per_day: forecast}
    simulate: {until: 60 * 1440}
    scenarios:
      traditional: {priority_share: 0}
      priority: {}
    measures:
      hours_in_the_hub: dwell("hub") / 60
      port_locomotive_load: load("reception.free_locomotives")
      room_used_at_the_berths: load("district_room")
      shunting_hours_a_day: 24 * (in_use("sorting.free_locomotives") - busy("form_other")
        + in_use("reception.free_locomotives"))
      thousand_UAH_a_year:
        0.365 * (wagons_per_day * hours_in_the_hub * wagon_hour + shunting_hours_a_day * locomotive_hour)
    plots:
      Dwell in the hub as the flow grows: {x: wagons_per_day, y: hours_in_the_hub}
    let:
      # Table 4.3 takes 7% off the dwell, adds to the shunting, and charges a residual value of 24.
      printed_saving: forecast * (0.365 * wagon_hour * 59.2 * 0.07 - (298.1822 - 250.6) / 727) - [0, 0, 0, 0, 24]
    figures:
      Trend of the flow, wagons a day each year:
        {published: 30.3, ours: flow_trend.slope, status: recomputed, where: table 4.2}
      Trend's intercept: {published: 545.1, ours: flow_trend.intercept, status: recomputed, where: table 4.2}
      Forecast, wagons a day:
        {published: "727, 757, 788, 818, 848", ours: forecast, status: recomputed, where: "§4.3"}
      Price of a wagon-hour, UAH: {published: 20.59, ours: wagon_hour, status: input, where: table 4.1}
      Price of a locomotive-hour, UAH: {published: 681.76, ours: locomotive_hour, status: input, where: table 4.1}
      Five-year effect from the printed dwell, thousand UAH:
        published: 75854.93
        ours: five_years(printed_saving)
        status: recomputed
        within: 0.01%
        where: table 4.3
      Five-year effect from the simulation, thousand UAH:
        published: 75854.93
        ours: five_years(growth.traditional.thousand_UAH_a_year - growth.priority.thousand_UAH_a_year)
        status: differs
        where: table 4.3
        note: The printed effect rests on a fall in dwell of 4.15 h, which our nets do not show.

  selection:
    section: 6. The priority flow and its tracks
    text: >
      The procedure of §3.1 takes each district's largest groups and then its largest pairs, while
      the port station has capacity. The dissertation's groups are not printed, so it is applied
      to the made-up example day, with one sorting track for each district.
    let:
      day: group(example_day, "berth")
      day_districts: lookup(day.berth, berths.berth, berths.district)
      day_choice: priority_flow(day_districts, day.count, 1, capacity.priority.wagons_a_day)
  groups:
    grid: {berth: berths.berth}
    formulas:
      district: lookup(berth, berths.berth, berths.district)
      wagons: lookup(berth, day.berth, day.count)
      goes: lookup(berth, day.berth, day_choice)
    figures:
      Priority wagons a day: {published: 562, ours: wagons_per_day * priority_share, status: input, where: "§4.3"}
      Priority wagons by the procedure:
        published: 562
        ours: sum(where(day.count, day_choice != "ordinary"))
        status: unavailable
        where: "§3.1"
        note: Ours is for the made-up day, and confirms nothing about Odesa.
      Priority tracks by formula 3.5:
        ours: 2.919 * wagons_per_day * priority_share / (24 * 35.76) + 1
        status: unavailable
        where: formula 3.5
        note: >
          No result is printed. This takes wagons and period for the same day; a day's wagons
          against a period of $period h would give $(2.919 * wagons_per_day * priority_share / (period * 35.76) + 1).

  sizes:
    section: 7. The statistics redone
    title: Wagons in a transfer train
    fit: {data: size_table, distribution: normal, x_label: wagons}
    let:
      printed_size_chi: chi_square(train_sizes.trains, [16.890, 42.569, 74.886, 91.977, 89.085, 41.871, 16.482, 4.527])
    figures:
      Mean train, as printed:
        published: 35.76
        ours: sum(train_sizes.midpoint * train_sizes.trains) / 385
        status: recomputed
        where: table Б.1
        note: It comes out only if the 390 trains are divided by 385.
      Mean train:
        {published: 35.76, ours: sizes.mean, status: differs, where: table Б.1, note: The counts sum to 390.}
      Standard deviation of a train:
        {published: 9.04, ours: sizes.sd, status: differs, where: table Б.1, note: The same slip.}
      χ² of train sizes, from the printed expected counts:
        {published: 6.38, ours: printed_size_chi, status: recomputed, within: 0.01, where: table Б.1}
      Romanovsky's criterion of train sizes:
        {published: 0.438, ours: "romanovsky(printed_size_chi, 5)", status: recomputed, where: table Б.1}
      χ² of train sizes, refitted:
        published: 6.38
        ours: sizes.chi_square
        status: differs
        where: table Б.1
        note: The normal law fits even better with the right mean and deviation.
  collecting_time:
    title: Accumulation of a transfer train
    fit: {data: accumulation_times, distribution: gamma, x_label: hours}
    let:
      printed_time_chi: chi_square(accumulation_times.trains,
        [79.43775, 114.982, 85.76687, 51.51771, 28.20107, 14.26212, 6.891788, 3.223207, 1.470824])
    figures:
      Mean accumulation, as printed:
        published: 2.919
        ours: sum(accumulation_times.midpoint_h * accumulation_times.trains) / 389
        status: recomputed
        where: table Б.2
        note: The 390 trains were divided by 389; rightly it is $(collecting_time.mean).
      Gamma shape:
        {published: 2.406, ours: collecting_time.shape, status: recomputed, within: 1%, where: table Б.2}
      Gamma scale:
        published: 1.213
        ours: collecting_time.scale
        status: recomputed
        within: 1%
        where: table Б.2
        note: The printed density has exp(−2.92x), which takes the mean for the rate.
      χ² of accumulation, from the printed expected counts:
        {published: 5.62, ours: printed_time_chi, status: recomputed, where: table Б.2}
      Romanovsky's criterion of accumulation:
        {published: 0.195, ours: "romanovsky(printed_time_chi, 5)", status: recomputed, where: table Б.2}
  ranks:
    title: The Wilcoxon test
    let:
      as_printed: wilcoxon(stays.observed_h, stays.modelled_h,
        [1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 9, 10, 10, 11, 11, 11, 12, 13, 13, 14, 15, 16, 17, 18, 18,
        19, 19, 20, 20, 21, 22, 23, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 32, 33, 33, 34, 35, 36, 36])
      rightly: wilcoxon(stays.observed_h, stays.modelled_h)
    text: >
      Table Г.1 gives tied differences one rank and skips none, so its ranks sum to
      $(as_printed.positive + as_printed.negative) and not to $(rightly.positive + rightly.negative).
      With mid-ranks the test rejects the dissertation's model (p = $(rightly.p)): it runs
      $(mean(stays.observed_h - stays.modelled_h)) h short of the observations.
    figures:
      Observed dwell, h: {published: 26.67, ours: mean(stays.observed_h), status: recomputed, where: table Г.1}
      Modelled dwell, h: {published: 24.05, ours: mean(stays.modelled_h), status: recomputed, where: table Г.1}
      Wilcoxon Z, with the printed ranks: {published: 1.80, ours: as_printed.z, status: recomputed, where: "§3.6"}
      Wilcoxon Z:
        published: 1.80
        ours: rightly.z
        status: differs
        where: "§3.6"
        note: Above 1.96 the model is rejected; the dissertation accepts it.

  assumptions:
    section: 8. Which assumptions matter
    text: >
      Each assumed parameter is lowered and raised by a fifth, or by one if it is a small whole
      number, with the same random numbers. Dwell is moved most by
      $(item(assumptions.hours_in_the_subsystem, 1)) and $(item(assumptions.hours_in_the_subsystem, 2)).
    net: port_hub
    simulate: {until: 25 * 1440, warmup: 5 * 1440, replications: 5}
    sensitivity: {change: 0.2, show: 10}
    measures:
      hours_in_the_subsystem: dwell("subsystem") / 60
      shunting_hours_a_day: 24 * (in_use("sorting.free_locomotives") + in_use("reception.free_locomotives"))

  plan:
    section: 9. The optimizer's plan, simulated
    text: >
      The reference optimizer reads the exported files and chooses the locomotives (2.7, 2.8) and the
      sizes of transfers and deliveries (2.9, 2.10). It assumes that waits other than accumulation
      stay as they are; the simulation of its plan shows how far that holds.
    net: port_hub
    optimize:
      period: period
      wagon_hour: wagon_hour
      locomotive_hour: locomotive_hour
      least_load: least_load
      most_load: most_load
      alpha: alpha
      servicing: servicing
    let:
      transfers: where(plan.groups, plan.groups.parameter == "priority_train")
    figures:
      Priority transfers in a period:
        published: 4
        ours: sum(transfers.number)
        status: predicted
        where: figure 3.6
      Wagons in a priority transfer:
        published: 22
        ours: sum(transfers.size)
        status: predicted
        where: figure 3.6
        note: The printed plan has 18, 24, 17 and 29. The limits on load rest on other_trains.

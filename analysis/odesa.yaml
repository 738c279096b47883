# To study another station: petri new my_study --like odesa, then change the nets and the figures.
# Steps without "calibrated" use the values stored in odesa_hub, which are those of section 1, rounded.
format: 1
title: "The Odesa port hub: Shelekhan's 2019 dissertation, redone"
conclusions:
  - >
    The dwell can be fitted, but only in part explained. Of $(rounded(old.hours_in_the_subsystem)) h from the
    yard's signal to a cargo front, $(rounded(old.hours_to_a_district_yard)) h are operations and their queues, and
    $(rounded(old.hours_waiting_for_a_front)) h are waiting for a front. The other
    $(rounded(berth_fit.parameters.clearance)) h are a calibrated wait for which we have no mechanism.
  - >
    The 25 held-out dwells $(if(unseen.met, "do not reject", "reject")) the model (Wilcoxon's rank sum,
    p = $(rounded(unseen.rank_p, 2))), but the test is weak. The dissertation's own model fails its stricter test
    of pairs once the ranks are put right, and so does ours if observations are paired with our quantiles.
  - >
    Untuned, waiting is $(rounded(100 * old.waiting_share_of_hub))% of the stay (printed: over 60%) and cargo work
    $(rounded(100 * old.cargo_share_of_port))% (printed: at most 20%). So day work alone does not
    account for the 59.2 h: wagons must also stand idle at the fronts.
  - >
    The printed gain of 4.15 h from priority working is refuted on our operation times. The gain is
    $(rounded(best_gain, 1)) h, and from $(rounded(min(gains), 1)) to $(rounded(max(gains), 1)) h over the settings
    that fit about as well. The yard loses about as much as the port station saves, or more.
  - >
    For the printed gain to hold, sorting in the port station would have to cost an ordinary wagon about
    $(rounded(needed)) h more than the norms give, as it would if the station were nearly choked. Timing
    ordinary trains through Odesa-Port would settle it.
  - >
    Priority working does save shunting: $(rounded(old.yard_shunting_hours_a_day + old.port_shunting_hours_a_day
    - new.yard_shunting_hours_a_day - new.port_shunting_hours_a_day)) locomotive-hours a day.
  - >
    The twelve claimed properties hold in nets with fixed splits and dedicated resources.
    Only $(claims.port_hub.held) hold in a hub that shares its locomotives.
description: >
  The dissertation prints neither its nets nor its operation times, so odesa_hub is a reconstruction,
  with times from teaching material and twelve made-up berths. Six parameters are calibrated in
  section 1, on traditional working only, and other_trains in section 5. All else is untuned.
use: odesa_tables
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
  suppositions:
    source: assumed
    rows:
      - {suppose: as calibrated}
      - {suppose: no locomotives are lent, lent: 0}
      - {suppose: one track for sorting in the port station, flat: 1}
      - {suppose: splitting a train takes 70 min, split: 70}
      - {suppose: splitting a train takes 120 min, split: 120}
    columns:
      suppose: text
      lent: {type: number, default: 2}
      flat: {type: number, default: 2}
      split: {type: number, default: 15}
  open_berths:
    from: fronts_of_berths
    let: {handling: 0, closes: opens}
    source: assumed
let:
  published_train: mean_train
  usable: alpha - servicing / 1440
  flow_trend: trend(1..5, [576, 602, 643, 661, 698])
  forecast: round(flow_trend.slope * (6..10) + flow_trend.intercept)
  discounting: ((1 + discount) * (1 + inflation + risk)) ^ -(0..4)
functions:
  romanovsky(chi_square, freedom): abs(chi_square - freedom) / sqrt(2 * freedom)
  chi_square(seen, expected): sum((seen - expected) ^ 2 / expected)
  five_years(yearly): sum(yearly * discounting) - outlay
simulate: {until: 30 * 1440, warmup: 6 * 1440, replications: 5}

steps:
  yard_fit:
    section: 1. Calibration, on traditional working
    title: The sorting tracks
    text: >
      The number of tracks that collect for the port, and the size of a full transfer train, are set
      to the 390 accumulation times of table Б.2. The observed size of the trains is held out.
    net: odesa_hub
    set: {priority_share: 0, fronts: 4, front_size: 30, handling: 0, clearance: 0}  # the berths do not matter
    simulate: {until: 30 * 1440, warmup: 1440}
    measures:
      wagons_in_a_transfer: moved("train=transfer") / firings("train=transfer")
    calibrate:
      parameters: {collecting_tracks: 2..4, transfer_train: 20..50}
      targets:
        accumulation: {dwell: yard.sorting.accumulation, observed: accumulation_times, divide_by: 60}
      held_out:
        wagons_in_a_transfer: {value: 35.3, within: 10%}
      most_runs: 16
      keep: 3
  berth_fit:
    title: The berths
    text: >
      A wagon waits in a district yard until the port accepts it, until there are enough for a cargo
      front, and until one is free. Fronts are worked from 08:00 to 22:00. Four parameters are set to
      the 59.2 h in the hub and to half of the 50 dwells of table Г.1, drawn by lot. The table does not
      say where a dwell ends; we take it to end when the wagon is placed at its front. The other half is
      never fitted. But the form of the model was chosen with the whole table in view, so its test is
      weaker than a blind one. §1.2 speaks of more than 20 fronts, so we allow from 24 to 48.
    net: odesa_hub
    calibrated: yard_fit
    set: {priority_share: 0}
    measures:
      hours_in_the_hub: dwell("hub") / 60
    calibrate:
      parameters: {fronts: 2..4, front_size: 25..60, handling: [12, 35], clearance: [0, 14]}
      targets:
        hours_in_the_hub: {value: 59.2, within: 2%}
        subsystem: {observed: stays.observed_h, divide_by: 60, hold_out: 50%}
      most_runs: 60
      keep: 5
    let:
      unseen: berth_fit.held_out.subsystem
      paired: wilcoxon(unseen.observed, unseen.simulated)
      centred: wilcoxon(unseen.observed, 0 * unseen.observed + unseen.ours)
  no_clearance:
    title: Without the fixed wait
    text: >
      Fewer and longer fronts can take the place of about half of the fixed wait, but their queues spread
      the dwell more widely than was observed: table Г.1 has a standard deviation of $(sd(stays.observed_h)) h.
    net: odesa_hub
    calibrated: yard_fit
    set: {priority_share: 0, clearance: 0, fronts: 2, front_size: 63, handling: 20}
    measures:
      hours_in_the_hub: dwell("hub") / 60
      hours_in_the_subsystem: dwell("subsystem") / 60
      its_standard_deviation: dwell("subsystem", "sd") / 60

  working:
    section: 2. What the calibrated hub predicts
    text: >
      Both ways of working, with the same random numbers. The subsystem runs from the yard's entry
      signal to a cargo front; the hub also takes in the cargo work and the return train.
    net: odesa_hub
    calibrated: berth_fit
    set: &yard
      collecting_tracks: yard_fit.parameters.collecting_tracks
      transfer_train: yard_fit.parameters.transfer_train
    simulate: {until: 56 * 1440, replications: 8}
    scenarios:
      traditional: {priority_share: 0}
      priority: {}
    measures:
      hours_in_the_hub: dwell("hub") / 60
      hours_in_the_subsystem: dwell("subsystem") / 60
      hours_to_a_district_yard: dwell("to_district") / 60
      hours_in_the_yard: dwell("yard.sorted") / 60
      hours_in_the_port_station: dwell("port.all") / 60
      hours_waiting_for_a_front: wait("port.berths.waiting_*") / 60
      hours_at_a_front: dwell("port.front") / 60
      hours_to_accumulate: dwell("yard.sorting.accumulation") / 60
      accumulation_share_of_yard: wait("yard.sorting.collected_*") / dwell("yard.sorted")
      waiting_share_of_hub: dwell("hub", "waits") / dwell("hub")
      cargo_share_of_port: dwell("port.front", "operations") / dwell("port.local")
      load_of_the_fronts: load("port.berths.fronts_*")
      yard_shunting_hours_a_day: 24 * (in_use("yard.sorting.free_locomotives") - busy("form_other"))
      port_shunting_hours_a_day: 24 * in_use("port.reception.free_locomotives")
      sorting_track_occupancy: load("track=?*")
      cost_a_day: wagons_per_day * hours_in_the_hub * wagon_hour
        + locomotive_hour * (yard_shunting_hours_a_day + port_shunting_hours_a_day)
    stays:
      A wagon's stay, traditional working:
        {scenario: traditional, flows: [all, ordinary, return], stations: [yard, line, port, berths]}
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
    let:
      old: working.traditional
      new: working.priority
      best_gain: old.hours_in_the_hub - new.hours_in_the_hub
    figures:
      Wagons a day: {published: 698, ours: wagons_per_day, status: input, where: table 4.2}
      Mean accumulation of a transfer train, h:
        published: 2.919
        ours: old.hours_to_accumulate
        status: calibrated
        within: 5%
        where: table Б.2
        note: collecting_tracks and transfer_train were set to it.
      Wagons in a transfer train:
        published: 35.76
        ours: yard_fit.held_out.wagons_in_a_transfer.ours
        status: differs
        where: table Б.1
        note: >
          Flow × accumulation = tracks × train. The printed three need
          $(2.919 * wagons_per_day / 24 / mean_train) tracks. Two would do at
          $(2 * mean_train * 24 / 2.919) wagons a day, so the tables may date from 2014, which had 576.
      Dwell in the hub, traditional, h:
        published: 59.2
        ours: old.hours_in_the_hub
        status: calibrated
        within: 3%
        where: table 4.1
        note: The four parameters of the berths were set to it.
      Dwell in the subsystem, h:
        published: 26.67
        ours: old.hours_in_the_subsystem
        status: calibrated
        within: 10%
        where: table Г.1
        note: Half of the observations were fitted, and their mean is $(berth_fit.targets.subsystem.target).
      Dwell in the subsystem, the held-out half, h:
        published: 25.5
        ours: old.hours_in_the_subsystem
        status: predicted
        agrees: unseen.met
        where: table Г.1
        note: >
          Wilcoxon's rank sum gives p = $(unseen.rank_p), and Kolmogorov and Smirnov p = $(unseen.p).
          The dissertation uses Wilcoxon's test of pairs, but we have no wagon to pair with each
          observation. Against our mean that test gives Z = $(centred.z), where the limit is ±1.96.
          Against our quantiles it gives $(paired.z), and fails; that is too strict, since it leaves a sample no room to be high or low by chance.
      Waiting's share of the time in the hub:
        published: over 60%
        ours: old.waiting_share_of_hub
        status: differs
        where: "§1.3"
        note: It falls just short, and would pass if part of the handling time were counted as waiting.
      Cargo work's share of the time at the port:
        published: at most 20%
        ours: old.cargo_share_of_port
        status: differs
        where: "§1.3"
        note: >
          To fill the 59.2 h, a front must hold its wagons for more working hours than cargo work can
          take. So the calibrated handling time includes standing for ships, stores, cranes and weather.
      Accumulation's share of the time in the yard:
        published: over 60%
        ours: old.accumulation_share_of_yard
        status: differs
        where: "§1.3"
        note: >
          A wagon waits half of a train's accumulation on average. Against our assumed operation
          times that is under a half of its stay.
      Dwell in the hub, priority, h:
        published: 55.05
        ours: new.hours_in_the_hub
        status: differs
        where: table 4.1
        note: >
          Priority working saves $(old.hours_in_the_port_station - new.hours_in_the_port_station) h
          in the port station, and adds $(new.hours_in_the_yard - old.hours_in_the_yard) h in the yard,
          where more tracks fill more slowly and trains are put in berth order.
      Fall in dwell, %:
        published: 13
        ours: 100 * (1 - 55.05 / 59.2)
        status: differs
        where: conclusion 8
        note: This is what the dissertation's own 59.2 and 55.05 h give.

  gain:
    section: 3. The gain from priority working
    title: Over the berths that fit about as well
    text: These are the best setting, and others at the ends of what fits.
    net: odesa_hub
    set: *yard
    rows: berth_fit.settings
    scenarios:
      traditional: {priority_share: 0}
      priority: {}
    measures:
      hours_in_the_hub: dwell("hub") / 60
  yard_gain:
    title: Over the sorting tracks that fit about as well
    text: >
      Priority working takes three tracks and one for the rest. The fewer that collect at present, the
      more it adds to accumulation.
    net: odesa_hub
    calibrated: berth_fit
    rows: yard_fit.settings
    scenarios:
      traditional: {priority_share: 0}
      priority: {}
    measures:
      hours_in_the_hub: dwell("hub") / 60
    let:
      gains: concat(gain.traditional.hours_in_the_hub - gain.priority.hours_in_the_hub,
        yard_gain.traditional.hours_in_the_hub - yard_gain.priority.hours_in_the_hub)
  supposing:
    title: What would have to be true
    text: >
      Priority working can save only what ordinary wagons lose in the port station, and it spares
      $(rounded(100 * priority_share))% of them. To save 4.15 h, each would have to lose $(needed) h more there.
      Below, one assumption at a time is changed, in both ways of working, and nothing is calibrated again.
    net: odesa_hub
    calibrated: berth_fit
    rows: suppositions
    set: *yard
    scenarios:
      traditional: {priority_share: 0, flat_tracks: flat, splitting: split}
      priority: {borrowed_locomotives: lent, flat_tracks: flat, splitting: split}
    measures:
      hours_in_the_hub: dwell("hub") / 60
      hours_in_the_port_station: dwell("port.all") / 60
    let:
      needed: (59.2 - 55.05 - best_gain) / priority_share

  claims:
    section: 4. The twelve claimed properties
    text: >
      §3.4 lists twelve properties. They hold together only in a net with a finite supply of trains,
      fixed splits and dedicated resources, which is how the two dissertation-form nets are built.
      A working station chooses by chance and shares its locomotives, so the hub breaks
      $(claims.port_hub.failed). It is checked here in its plain form, port_hub. The evidence names a place or transition that does so.
    check:
      nets: [dissertation_yard, dissertation_port, port_hub]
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

  fleet:
    section: 5. Forming locomotives
    text: >
      Formula 3.6 is given the mean durations; the simulation also counts the time that a
      locomotive stands coupled, waiting for a departure track. Both divide by the usable part of
      the day. Productivity (2.7) is the wagons formed in a working locomotive-hour, for the port
      and for other destinations together.
    net: odesa_hub
    set: {handling: 0, clearance: 0, front_wait: 1, working_day: 24}  # the berths do not matter
    grid: {forming_locomotives: 3..9}
    simulate: {until: 12 * 1440, warmup: 1440}
    measures:
      simulated_load: load("yard.sorting.free_locomotives") / usable
      formula_load: (wagons_per_day / transfer_train
        * (duration("operation=forming") + duration("operation=moving") + norm("yard.departure.return"))
        + other_trains * norm("form_other")) / (forming_locomotives * 1440 * usable)
      productivity: (moved("operation=forming") + 57 * firings("form_other"))
        / (forming_locomotives * span / 60 * (1 - servicing / 1440))
      hours_in_the_yard: dwell("yard.sorted") / 60
    formulas:
      formula_productivity: (wagons_per_day + other_trains * 57)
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
    section: 6. The port station, and growth
    title: Its capacity
    text: >
      The port station is offered far more than it can take, and wagons come straight back from
      the berths, so that only the station limits the flow.
      Under priority working it has lent two of its five locomotives to the yard.
    net: port
    set: {workbook: none, berths: open_berths, lengths: train_sizes, trains_a_day: 120, berth_locomotives: 20}
    simulate: {until: 10 * 1440, warmup: 4 * 1440}
    scenarios:
      traditional: {priority_share: 0, port_locomotives: 5}
      priority: {priority_share: priority_share, port_locomotives: 3}
    measures:
      wagons_a_day: moved("operation=delivery") / span * 1440
      trains_a_day: firings("operation=reception") / span * 1440
      reserve: 1 - wagons_per_day / wagons_a_day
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

  stages:
    title: The two-stage run
    text: >
      The dissertation runs the yard first and feeds its transfer trains to the port station. Here
      each replication's transfer trains drive the net port as a timetable, beside the joint net.
    set: {priority_share: 0, port_locomotives: 5, district_length: district_length, clearance: clearance, front_wait: front_wait}
    simulate: {until: 12 * 1440, warmup: 4 * 1440}
    scenarios:
      joint:
        net: odesa_hub
        measures: {hours_in_the_port_station: dwell("port.all") / 60}
      two_stage:
        net: port
        set: {workbook: none, berths: fronts_of_berths}
        feed: {net: odesa_hub, table: timetable}
    measures:
      hours_in_the_port_station: dwell("delivered") / 60
      wagons_delivered_a_day: moved("operation=delivery") / span * 1440
      port_locomotive_load: load("*reception.free_locomotives")
  growth:
    title: The forecast flows
    net: odesa_hub
    grid: {wagons_per_day: "[item(forecast, 1), item(forecast, 5)]"}
    scenarios:
      traditional: {priority_share: 0}
      priority: {}
    measures:
      hours_in_the_hub: dwell("hub") / 60
      port_locomotive_load: load("port.reception.free_locomotives")
      room_used_in_the_districts: load("port.forming.district_room")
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
        ours: five_years(0.365 * (old.cost_a_day - new.cost_a_day) * forecast / wagons_per_day)
        status: differs
        where: table 4.3
        note: >
          Ours is the saving of section 2, in proportion to the flow. The printed
          effect rests on a fall in dwell of 4.15 h.

  selection:
    section: 7. The priority flow and its tracks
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
    section: 8. The statistics redone
    title: Wagons in a transfer train
    fit: {data: size_table, distribution: normal, x_label: wagons}
    let:
      printed_size_chi: chi_square(size_table.trains, [16.890, 42.569, 74.886, 91.977, 89.085, 41.871, 16.482, 4.527])
    figures:
      Mean train, as printed:
        published: 35.76
        ours: sum(size_table.midpoint * size_table.trains) / 385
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

  plan:
    section: 9. The optimizer's plan, simulated
    text: >
      The reference optimizer reads the exported files and chooses the locomotives (2.7, 2.8) and the
      sizes of transfers and deliveries (2.9, 2.10). It assumes that waits other than accumulation
      stay as they are; the simulation of its plan shows how far that holds.
    net: odesa_hub
    simulate: {until: 20 * 1440}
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

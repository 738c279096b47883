format: 1
title: Deliveries to a private siding (Yelovoy and Potylkin, 2016)
description: >
  Rare deliveries keep wagons waiting and frequent ones keep the locomotive busy. The paper's cost of
  a wagon is I·c_wagon/2 + c_loco·T/(λ·I), least at the interval of its formula 9. It prints no prices
  or siding, so ours are assumed. The size of a group is held fixed, which leaves Z = 30·c_wagon.
use: siding
parameters:
  wagon_hour: {value: 20.59, unit: UAH, source: assumed}
  locomotive_hour: {value: 681.76, unit: UAH, source: assumed}
functions:
  formula_cost(hours, standing): hours * wagon_hour / 2
    + locomotive_hour * cycle(wagons_per_day * hours / 24, standing) / 60 / (wagons_per_day * hours / 24)
  formula_9(wagons, standing): sqrt(cycle(0, standing) * 24 * locomotive_hour / (wagons * 30 * wagon_hour))
steps:
  sweep:
    section: The cost of a wagon against the interval
    net: siding_deliveries
    grid: {interval: 3..12}
    scenarios:
      standing_track: {standing_track: true}
      no_standing_track: {standing_track: false}
    measures:
      cost: &cost wagon_hour * wait("waiting_*") / 60
        + locomotive_hour * in_use("free_locomotives") * span / 60 / firings("spot_*")
    formulas:
      formula: formula_cost(interval, standing_track)
    plots:
      Cost of a wagon: {x: interval, y: [cost, formula], x_label: hours between deliveries, y_label: UAH}
    let:
      with: sweep.standing_track
      without: sweep.no_standing_track
    figures:
      Simulated cost over the formula's:
        published: 1
        ours: mean(sweep.rows.cost / sweep.rows.formula)
        status: predicted
        within: 1%
        where: cost function F
      Best interval with a standing track, h:
        published: formula 9
        ours: min(where(with.interval, with.cost == min(with.cost)))
        agrees: abs(ours - formula_9(wagons_per_day, true)) < 1
        status: predicted
        note: The formula gives $(formula_9(wagons_per_day, true)) h; the sweep goes by whole hours.
      Best interval without one, h:
        published: formula 9
        ours: min(where(without.interval, without.cost == min(without.cost)))
        agrees: abs(ours - formula_9(wagons_per_day, false)) < 1
        status: predicted
        note: The formula gives $(formula_9(wagons_per_day, false)) h.
      Interval by formula 9, h:
        published: 3 to 9
        ours: formula_9(wagons_per_day, true)
        agrees: 3 <= ours and ours <= 9
        status: predicted
        where: figure 4
        note: Our siding and prices are assumed, so this shows only that they are of the paper's kind.

  rules:
    section: Three rules for calling a delivery
    text: >
      Each makes about four deliveries a day. An uneven timetable lengthens the mean wait, and calling
      on notice shortens it.
    net: siding_deliveries
    scenarios:
      interval: {rule: '"interval"'}
      timetable: {rule: '"timetable"'}
      notice: {rule: '"notice"'}
    measures:
      cost: *cost
      hours_waiting: wait("waiting_*") / 60
      deliveries_a_day: firings("deliver_*") / span * 1440

  shared:
    section: "Beyond the formula: one locomotive for several sidings"
    text: >
      Sidings that take turns share a locomotive at no cost until it is fully loaded. Sidings that call
      on notice get in each other's way, so their wagons wait longer and deliveries grow.
    net: siding_deliveries
    grid: {sidings: 1..5}
    scenarios:
      interval: {rule: '"interval"'}
      notice: {rule: '"notice"'}
    measures:
      hours_waiting: wait("waiting_*") / 60
      cost: *cost
      locomotive_load: load("free_locomotives")
    plots:
      A wagon's wait with a shared locomotive: {x: sidings, y: hours_waiting}

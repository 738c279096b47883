format: 1
title: Train weight on an industrial line (Kuzmenko and others)
description: >
  A longer train earns more, but it is slower and takes longer to handle, and the fee for a wagon
  rises ever faster with its stay. The paper prints no tariffs: ours are assumed, so the best length
  shows the method and is no figure for any real line.
use: traction
parameters:
  tariff: {value: 0.12, unit: UAH a tonne-km, source: assumed}
  fee_hours: {value: [0, 6, 12, 24, 48], source: assumed}
  fee_amounts: {value: [0, 60, 240, 900, 3000], unit: UAH a wagon, source: assumed}
functions:
  fee(hours): interpolate(hours, fee_hours, fee_amounts)
  # Formula 16 for one train. The line pays the share of the fee that is not for loading.
  profit(wagons, km, hours, loading_hours):
    wagons * (tariff * km * payload - fee(hours) * (hours - loading_hours) / hours)
steps:
  lengths:
    section: Round trip and profit against the length of a train
    text: Times are fixed and nothing queues, as the formulas assume, so the two must agree exactly.
    net: industrial_line
    grid: {wagons: 5 * (2..14)}
    simulate: {replications: 2}
    measures:
      hours: dwell("wagon")
    formulas:
      speed: loaded_speed(wagons)
      hours_by_formula: (stations * (handover + shunting) + loading) * wagons + stations * routing
        + length * (1 / speed_limit + 1 / speed)
      profit_of_a_train: &profit profit(wagons, length, hours, loading * wagons)
      profit_by_formula: profit(wagons, length, hours_by_formula, loading * wagons)
    objective: {maximize: profit_of_a_train}
    plots:
      Hours of a round trip: {x: wagons, y: [hours, hours_by_formula], y_label: hours}
      Profit of one train: {x: wagons, y: [profit_of_a_train, profit_by_formula], y_label: UAH}
    figures:
      Simulated round trip over formula 9:
        {published: 1, ours: mean(lengths.rows.hours / lengths.rows.hours_by_formula), status: predicted, within: 0.1%}
      Best length of a train, wagons:
        ours: lengths.best.wagons
        status: unavailable
        where: formula 16
        note: It rests on assumed tariffs.
      Saving in the paper's example, million UAH:
        {published: 8.5, status: unavailable, note: The example's tariffs are not printed.}

  congested:
    section: "Beyond the formula: random loading and a small fleet"
    text: >
      Loading now varies by half its mean. Trains queue for the loading front and for locomotives, so
      wagons stay longer. The best train then has $(congested.best.wagons) wagons. The fee is taken at the mean stay, which
      understates it a little. Formula 16 looks at one train; over a year, with the tonnage fixed,
      short trains earn most for as long as the locomotives can keep up.
    net: industrial_line
    grid: {wagons: 5 * (2..12)}
    set: {variation: 0.5}
    scenarios:
      four_locomotives: {locomotives: 4}
      two_locomotives: {locomotives: 2}
    measures:
      hours: dwell("wagon")
      locomotive_load: load("free_locomotives")
      trains_a_year: firings("run_loaded") / span * 8760
    formulas:
      profit_of_a_train: *profit
      thousand_UAH_a_year: profit_of_a_train * trains_a_year / 1000
    objective: {maximize: profit_of_a_train}
    plots:
      Profit of one train, with random loading: {x: wagons, y: profit_of_a_train, y_label: UAH}
      Profit of a year: {x: wagons, y: thousand_UAH_a_year, y_label: thousand UAH}

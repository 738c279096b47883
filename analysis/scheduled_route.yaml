format: 1
title: Time reserves for a scheduled train (Kozachenko and others, 2015)
description: >
  One train in a hundred is delayed, by an exponential time with a mean of 43.9 min. The paper expects
  N·p·exp(−reserve/43.9) late trains a year.
steps:
  reserves:
    section: Late trains against the reserve
    text: A spare train set is always at hand, as the formula assumes.
    net: scheduled_route
    grid: {reserve: [0, 30, 60, 90, 120]}
    measures:
      late_a_year: &late firings("late") / span * 1440 * 365
    formulas:
      formula: 365 * trains_a_day * delayed_share * exp(-reserve / mean_delay)
    plots:
      Late trains a year: {x: reserve, y: [late_a_year, formula], x_label: "reserve, min", y_label: trains}
    figures:
      Share of trains delayed:
        {published: 0.01, ours: 941 / 86446, status: recomputed}
      Late trains a year at 30 min, by the formula:
        {published: 1.85, ours: "item(reserves.rows.formula, 2)", status: recomputed, within: 0.01, where: formula 2}
      Late trains a year at 30 min, simulated:
        {published: 1.85, ours: "item(reserves.rows.late_a_year, 2)", status: predicted, where: formula 2}
      Reserve for one late train a year, min:
        published: 60
        ours: interpolate(0, -log(reserves.rows.late_a_year), reserves.rows.reserve)
        status: predicted
        where: formula 1
        note: The paper rounds $(43.9 * log(3.65)) min up to an hour.

  knock_on:
    section: "Beyond the formula: the same train set must turn round"
    text: >
      With one set, a delay on the way out or back eats into the slack of the day, and what is left
      of it delays the next departure. The formula sees none of this.
    net: scheduled_route
    grid: {slack: [5, 10, 20, 40, 80, 160]}
    set: {turning: 1440 - 2 * 600 - slack}
    simulate: {until: 100 * 365 * 1440}
    scenarios:
      spare_set: {train_sets: 2}
      one_set: {train_sets: 1}
    measures:
      late_a_year: *late
    plots:
      Late trains a year with a reserve of 30 min:
        {x: slack, y: late_a_year, x_label: "slack in the round trip, min", y_label: trains}

format: 1
title: Design flows for the formation plan (Doroshko, 2008)
description: >
  A destination with its own trains costs a fixed number of wagon-hours a day in accumulation. Without
  them every wagon loses some hours at the next yard. The two are equal at the threshold flow.
use: daily_flow
let:
  z: (threshold - mean_flow) / spread
  above: 1 - normal_cdf(z)
  mean_below: mean_flow - spread * normal_pdf(z) / (1 - above)
  mean_above: mean_flow + spread * normal_pdf(z) / above
steps:
  plans:
    section: With and without a separate destination
    net: design_flows
    scenarios:
      together: {plan: '"together"'}
      separate: {plan: '"separate"'}
    measures:
      wagon_hours_a_day: 24 * present("*")
      days_above_a_year: 365 * firings("end_* side=above") / firings("end_*")
      flow_on_days_below: firings("arrive_* side=below") / firings("end_* side=below")
      flow_on_days_above: firings("arrive_* side=above") / firings("end_* side=above")
    formulas:
      wagon_hours_by_formula: if(plan == "separate", accumulation, mean_flow * hours_saved)
    figures:
      Days a year above the threshold, by the formula:
        {published: 108, ours: 365 * above, status: recomputed, within: 1, where: formula 15, note: The paper rounds the share to 0.295.}
      Days a year above the threshold, simulated:
        {published: 108, ours: plans.together.days_above_a_year, status: predicted, where: formula 15}
      Mean flow below the threshold, as printed:
        published: 153.9
        ours: mean_flow - spread * normal_pdf(z) / 0.5
        status: recomputed
        within: 0.1
        note: It comes out if the share of such days is taken as 0.5.
      Mean flow above the threshold, as printed:
        {published: 206.1, ours: mean_flow + spread * normal_pdf(z) / 0.5, status: recomputed, within: 0.1}
      Mean flow below the threshold:
        published: 153.9
        ours: plans.together.flow_on_days_below
        status: differs
        where: formula 13
        note: The paper's own formula gives $mean_below, with a share of $(1 - above).
      Mean flow above the threshold:
        published: 206.1
        ours: plans.together.flow_on_days_above
        status: differs
        where: formula 14
        note: The paper's own formula gives $mean_above, with a share of $above.

  adjusted:
    section: "Beyond the formula: a plan that is adjusted daily"
    text: >
      The daily plan forms its own trains only on days above the threshold, which it knows in advance.
      The ideal takes the cheaper plan each day. The simulation also pays for the wagons that are left
      on the track when the plan changes, and must then be sorted again after all.
    net: design_flows
    grid: {mean_flow: [140, 170, 200, 230, 260]}
    simulate: {until: 365 * 24}
    set: {plan: '"daily"'}
    measures:
      daily_plan: 24 * present("*")
    formulas:
      best_fixed_plan: min(accumulation, mean_flow * hours_saved)
      x: (threshold - mean_flow) / (variation * mean_flow)
      ideal: accumulation - hours_saved * variation * mean_flow * (x * normal_cdf(x) + normal_pdf(x))
      saving: best_fixed_plan - daily_plan
    plots:
      Wagon-hours a day:
        {x: mean_flow, y: [daily_plan, best_fixed_plan, ideal], x_label: mean wagons a day, y_label: wagon-hours}

# One day of the Odesa hub in the form that §3.4 of the dissertation analysed.
format: 1
description: What the two nets in the dissertation's form share.
time_unit: min
use: shunting_norms
parameters:
  trains: {value: 20, source: published, min: 1, note: "698 wagons a day, table 4.2"}
  train_size: {value: 35, unit: wagons, source: published, min: 1, note: "the mean of table Б.1"}
  wagons_per_day: {value: 698, source: published, min: 1, note: table 4.2}
  priority_share: {value: 562 / 698, source: published, min: 0, max: 1, note: "§4.3"}
  cuts_per_wagon: {value: 28 / 57, source: assumed, min: 0, max: 1}
  arrival_inspection: {value: 0.4, unit: min a wagon, source: assumed, min: 0}
  departure_inspection: {value: 1.3, unit: min a wagon, source: assumed, min: 0}
  entering: {value: 5, unit: min, source: assumed, min: 0}
let:
  gap: 1440 * train_size / wagons_per_day
  sorting_a_train: sorting(cuts_per_wagon * train_size, train_size)
functions:
  # A fixed split in place of a choice by probability: this flow's part of a whole number.
  part_of(total, flow):
    if(flow == "priority", round(total * priority_share), total - round(total * priority_share))

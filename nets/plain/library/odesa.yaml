# What both stations of the Odesa hub share. Published figures are from Shelekhan (2019).
format: 1
description: The wagon flow and the train sizes of the Odesa port hub.
time_unit: min
use: shunting_norms
parameters:
  wagons_per_day: {value: 698, source: published, min: 1, note: "table 4.2, year 2018"}
  priority_share:
    {value: 562 / 698, source: published, min: 0, max: 1, note: "§4.3; 0 is the traditional way"}
  trains: {value: 0, source: assumed, min: 0, note: "trains to run (a day is 20), or 0 for no end"}
  priority_train: {value: published_train, unit: wagons, source: published, min: 1, note: the mean}
  ordinary_train: {value: published_train, unit: wagons, source: published, min: 1, note: the mean}
  longest_train: {value: 60, unit: wagons, source: published, min: 1, note: table Б.1}
  borrowed_locomotives:
    value: if(priority_share > 0, 2, 0)
    source: published
    min: 0
    note: "§3.5: lent by the port station to the yard"
  cuts_per_wagon: {value: 28 / 57, source: assumed, min: 0, max: 1}
  arrival_inspection: {value: 0.4, unit: min a wagon, source: assumed, min: 0}
  departure_inspection: {value: 1.3, unit: min a wagon, source: assumed, min: 0}
  entering: {value: 5, unit: min, source: assumed, min: 0, note: from the signal to a stand}
  leaving: {value: 10, unit: min, source: assumed, min: 0, note: coupling up and the brake test}
  variation: {value: 0.3, source: assumed, min: 0, note: "an operation's s.d. over its norm"}
tables:
  train_sizes:
    file: ../../data/transfer-train-sizes.csv
    columns: {midpoint: number, trains: number}
    source: published
    note: table Б.1
let:
  published_train: mean_size(round(train_sizes.midpoint))
  flows: if(priority_share > 0, ["priority", "ordinary"], ["ordinary"])
functions:
  # A norm as a random duration with that mean.
  about(norm): if(variation > 0, gamma(1 / variation ^ 2, norm * variation ^ 2), norm)
  share_of(flow): if(flow == "priority", priority_share, 1 - priority_share)
  train_of(flow): if(flow == "priority", priority_train, ordinary_train)
  # The published size classes, stretched to another mean and cut off at the longest train.
  classes(size): clip(round(round(train_sizes.midpoint) * size / published_train), 1, longest_train)
  mean_size(sizes): sum(sizes * train_sizes.trains) / sum(train_sizes.trains)
  # The one or two sizes that divide a known number of wagons into trains of at most this size.
  even_sizes(total, size):
    distinct(concat(floor(total / ceil(total / size)), ceil(total / ceil(total / size))))
  # A finite run goes on until it stops; an endless one settles for 10 days and is watched for 90.
  horizon(ends): if(ends, none, 100 * 1440)
  settling(ends): if(ends, 0, 10 * 1440)
  positive(numbers): where(numbers, numbers > 0)

# A reconstruction: the dissertation (Shelekhan 2019) prints neither its nets nor its operation times.
format: 1
name: odesa_hub
description: The Odesa port hub, from the marshalling yard to the berths and back.
time_unit: min
use: library/odesa_tables.yaml
modules:
  yard:
    net: yard.yaml
    set:
      workbook: none
      trains_a_day: wagons_per_day / mean_train
      lengths: train_sizes
      plan: formation_plan
      wagon_list: wagon_list
      on_hand: on_hand
      forming_locomotives: forming_locomotives
      train_locomotives: train_locomotives
  port:
    net: port.yaml
    set:
      workbook: none
      berths: fronts_of_berths
      priority_share: if(priority_tracks > 0, 0.5, 0)  # only says which flows come; the yard forms them
      front_wait: front_wait
      clearance: clearance
      district_length: district_length
      port_locomotives: port_locomotives
    join: {reception.at_signal_*: yard.departure.arrived_*}
repeat:
  # The forming locomotives also work for other destinations; with a wagon list, until its last train.
  - if: other_trains > 0
    tags: {station: yard, flow: other}
    places:
      other_to_come:
        {if: wagon_list, tokens: ceil(other_trains * max(wagon_list.arrival) / 1440), resource: false, pending: false}
      other_ready: {capacity: 40, label: Other trains ready}
    transitions:
      other_collects:
        in: {other_to_come: {if: wagon_list}}
        out: other_ready
        rate: other_trains / 24
        label: Another destination has a train
      form_other:
        in: [other_ready, yard.sorting.free_locomotives]
        out: yard.sorting.free_locomotives
        duration: other_job
        priority: -1
        label: Form and move another train
        tags: {operation: other traffic}
dwell:
  to_district: {of: wagon, to: port.forming.deliver_*, label: From the yard's signal to a district yard}
  subsystem: {of: wagon, to: port.berths.place_*, label: From the yard's signal to a cargo front}
  hub: {of: wagon, to: port.departure.depart, label: From the yard's signal to the return train}
  port.all:
    of: wagon
    from: yard.departure.transfer_*
    to: port.forming.deliver_*
    label: From the port's signal to a district yard
    tags: {station: port}
  port.front: {of: wagon, from: port.berths.place_*, to: port.berths.work_*, label: At a cargo front}
  port.local:
    of: wagon
    from: yard.departure.transfer_*
    to: port.departure.depart
    label: From the port's signal to the return train
simulate: {until: "if(wagon_list, none, 100 * 1440)", warmup: "if(wagon_list, 0, 10 * 1440)", replications: 10}
expect: {bounded: true, jam: false}

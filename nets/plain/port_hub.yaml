# A reconstruction: the dissertation (Shelekhan 2019) prints neither its nets nor its operation times.
format: 1
name: port_hub
description: The Odesa port hub, with the marshalling yard feeding the port station.
time_unit: min
use: yard_traffic
modules:
  yard: marshalling_yard.yaml
  port:
    net: port_station.yaml
    set:
      transfer_trains: []
      priority_sizes: if(priority_share > 0, formed_sizes("priority"), [])
      ordinary_sizes: formed_sizes("ordinary")
      forming.listed_wagons: count(wagon_list)
      forming.listed_districts:
        where(lookup(wagon_list.berth, berths.berth, berths.district), listed_track > priority_tracks)
      forming.berth_districts: berths
    join:
      reception.at_signal_*: yard.sorting.sent_*
      reception.released: yard.sorting.released
dwell:
  port.all:
    of: wagon
    from: yard.sorting.transfer_*
    to: port.forming.deliver_*
    label: From the port's signal to a district yard
    tags: {station: port}
  subsystem: {of: wagon, to: port.forming.deliver_*, label: From the yard's signal to a district yard}
  hub: {of: wagon, to: port.forming.depart_*, label: From the yard's signal to the return train}
repeat:
  - for: flow in flows
    if: count(formed_sizes(flow))
    dwell:
      port.$flow:
        of: wagon
        from: yard.sorting.transfer_$(flow)_*
        to: port.forming.deliver_$(flow)_*
        tags: {station: port, flow: $flow}
      subsystem_$flow: {of: wagon, to: port.forming.deliver_$(flow)_*, tags: {flow: $flow}}
simulate: {until: horizon(finite), warmup: settling(finite), replications: 10}
expect: {bounded: true, jam: false, deadlock: finite, live: not finite}

format: 1
name: port/berths
description: Wagons wait for their berth's cargo front, and are placed, worked and taken away.
time_unit: min
use: ../library/port_tables.yaml
tags: {station: berths}
places:
  in_district: {holds: wagon, label: In a district yard, tags: {wait: clearance}}
  unloaded: {holds: wagon, label: For a return train, tags: {flow: return, wait: accumulation}}
  free_locomotives: {tokens: berth_locomotives, shifts: 'roster("berth locomotives", berth_locomotives)',
    resource: true, label: Berth locomotives}
repeat:
  - for: row in berths
    let: {b: row.berth}
    places:
      waiting_$b: {holds: wagon, label: For berth $b, tags: {wait: cargo front}}
      fronts_$b:
        tokens: row.fronts
        failures: {between: between_stoppages, repair: exponential(60 * stoppage)}
        resource: true
        label: Berth $b
      ship_$b: {if: ships_at(b), shifts: ships_at(b), overtime: true, label: Ship at berth $b}
      placed_$b: {holds: train, label: At berth $b, tags: {wait: working hours or ship}}
      worked_$b: {holds: train, label: Done at berth $b, tags: {wait: berth locomotive}}
    transitions:
      accept_$b:
        in: {in_district: {after: "if(clearance > 0, 60 * clearance, none)"}}
        out: waiting_$b
        when: {destination: "[b]"}
        label: The port accepts a wagon for berth $b
      place_$b:
        in: {waiting_$b: {max: row.front, timeout: 60 * front_wait}, fronts_$b: 1, free_locomotives: 1}
        out: [placed_$b, free_locomotives]
        duration: placing
        closed: [closures_of(b), nights_of(b)]
        label: Place wagons at berth $b
        tags: {operation: placing}
      work_$b:
        in: {placed_$b: 1, ship_$b: {if: ships_at(b)}}
        out: {worked_$b: 1, ship_$b: {if: ships_at(b)}}
        duration: about(preparation + row.handling * train.size)
        closed: [closures_of(b), nights_of(b)]
        at_closing: pause
        label: Cargo work at berth $b
        tags: {operation: cargo work}
      clear_$b:
        in: [worked_$b, free_locomotives]
        out: {unloaded: train.size, fronts_$b: 1, free_locomotives: 1}
        duration: removing
        priority: 1
        label: Clear berth $b
        tags: {operation: clearing the front}
  - if: alone
    places:
      district_room: {tokens: district_length, resource: true, label: Room in the districts}
    transitions:
      deliver:
        {in: {district_room: delivery_size}, out: {in_district: delivery_size}, rate: wagons_an_hour / delivery_size}
      remove: {in: unloaded, out: district_room, ends: wagon, label: To the station}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

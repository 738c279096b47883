format: 1
name: port/departure
description: Wagons come back from the district yards, and leave the port station in return trains.
time_unit: min
use: ../library/port_tables.yaml
tags: {station: port, flow: return}
places:
  free_tracks: {tokens: port_tracks, resource: true, label: Port tracks}
  free_crews: {tokens: port_crews, shifts: 'roster("crews", port_crews)', resource: true,
    label: Port crews}
  free_locomotives: {tokens: port_locomotives, shifts: 'roster("locomotives", port_locomotives)', resource: true,
    label: Port locomotives}
  district_room: {tokens: district_length, resource: true, label: Room in the districts}
  unloaded: {holds: wagon, label: For a return train, tags: {station: berths, wait: accumulation}}
  complete: {holds: train, label: Return train complete, tags: {station: berths, wait: removal}}
  formed: {holds: train, label: Return train formed, tags: {wait: departure crew}}
  checked: {holds: train, label: Ready to leave, tags: {wait: throat}}
transitions:
  feed: {if: alone, in: district_room, out: unloaded, rate: wagons_an_hour}
  close:
    in: {unloaded: {max: return_train, timeout: 60 * longest_wait}}
    out: complete
    label: A return train is complete
  remove:
    in: [complete, free_locomotives, free_tracks]
    out: {formed: 1, free_locomotives: 1, district_room: train.size}
    duration: about(run(0) + run(train.size) + collecting(count(districts), train.size)) + removing
    priority: 1
    label: Fetch the wagons and form a train
    tags: {operation: removal and forming}
  inspect:
    in: [formed, free_crews]
    out: [checked, free_crews]
    duration: about(departure_inspection * train.size)
    label: Departure inspection
    tags: {operation: departure inspection}
  depart:
    in: checked
    out: free_tracks
    duration: leaving
    closed: [closures_of("throat"), passenger_trains]
    at_closing: avoid
    label: Depart
    tags: {operation: departure, milestone: returned}
simulate: {until: horizon, warmup: settling, replications: 10}
expect: {bounded: true, jam: false}

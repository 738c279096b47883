# One sorting track: wagons roll onto it, accumulate, and are formed into a transfer train.
format: 1
time_unit: min
use: yard_traffic
parameters:
  track: {value: 1, source: assumed, note: its number}
  length: {value: 90, source: assumed, unit: wagons}
  groups: {value: 3, source: assumed, note: berth groups in a priority train}
let:
  flow: if(track <= priority_tracks, "priority", "ordinary")
  listed_here: sum(listed_track == track)
tags: {flow: $flow}
modules:
  accumulation:
    net: accumulation.yaml
    set:
      sizes: classes(train_of(flow))
      weights: train_sizes.trains
      total: listed_here
      size: train_of(flow)
    tags: {parameter: $(flow)_train}
    join: {ready_*: ready_*}
places:
  humped: {holds: wagon}
  hump_room: 0
  free_locomotives: {holds: forming_locomotive}
  coupled: {holds: forming_locomotive}
  rolling: {holds: wagon, pending: true, label: Bound for track $track, tags: {wait: room on the track}}
  # Proofs do not see a wagon's berth, so they are told how many listed wagons come here.
  quota: {if: listed_here, tokens: listed_here, resource: false, label: Listed for track $track}
  room: {tokens: length, resource: true, label: Room on track $track, tags: {track: $track}}
transitions:
  route:
    in: {humped: 1, quota: {if: listed_here}}
    out: rolling
    weight: share_of(flow) / count(tracks_of(flow)) + count(wagon_list)
    when: {berth: "where(berths.berth, berth_track == track)"}
    label: Wagon is for track $track
  roll_in:
    in: [rolling, room]
    out: [accumulation.collected, hump_room]
    label: Roll onto track $track
    tags: {milestone: sorted, track: $track}
repeat:
  - for: k in if(listed_here, even_sizes(listed_here, train_of(flow)), formed_sizes(flow))
    places:
      ready_$k: {holds: wagon, pending: true, label: $k ready, tags: {wait: forming locomotive}}
      formed_$k: {holds: wagon}
    transitions:
      form_$k:
        in: {ready_$k: k, free_locomotives: 1}
        out: {formed_$k: k, room: k, coupled: 1}
        # A priority train is also put in berth order, which spares the port station that work.
        duration: about(if(flow == "priority",
          sorting(cuts_per_wagon * k, k) + collecting(groups, k), collecting(1, k)))
        queue: forming
        label: Form a train of $k
        tags: {operation: forming, milestone: formed}

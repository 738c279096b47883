# After Doroshko (2008). Each day's flow is drawn from classes of ten wagons, and comes evenly.
format: 1
name: design_flows
description: A fluctuating flow that gets its own trains, or is sorted again at the next yard.
time_unit: h
use: daily_flow
parameters:
  plan: {value: separate, choices: [separate, together, daily], source: assumed}
let:
  flows: 10 * (max(0, floor((mean_flow - 4 * spread) / 10))..ceil((mean_flow + 4 * spread) / 10)) + 5
places:
  tomorrow: {tokens: 1, resource: false}
  room: {tokens: max(flows) + train_size, resource: false}
  on_track: {if: plan != "together", holds: wagon, label: Collecting for its own train}
  to_yard: {if: plan != "separate", holds: wagon, label: Bound for the next yard}
  no_trains_today: {if: plan == "daily"}
transitions:
  depart: {if: plan != "together", in: {on_track: train_size}, out: {room: train_size}, ends: wagon}
  sort_again: {if: plan != "separate", in: to_yard, out: room, duration: hours_saved, ends: wagon}
  give_up: {if: plan == "daily", in: on_track, read: no_trains_today, out: to_yard}
repeat:
  - for: k in flows
    let:
      own: plan == "separate" or plan == "daily" and k > threshold
    tags: {side: '$(if(k > threshold, "above", "below"))'}
    places:
      today_$k: {}
      coming_$k: {pending: true}
      come_$k: {pending: true}
    transitions:
      begin_$k:
        in: tomorrow
        out: {today_$k: 1, coming_$k: k, no_trains_today: {if: plan == "daily" and not own}}
        weight: share_below(k + 5) - share_below(k - 5)
        label: A day of $k wagons
      arrive_$k:
        in: [coming_$k, room]
        read: today_$k
        out: {come_$k: 1, on_track: {if: own}, to_yard: {if: not own}}
        duration: 24 / k
        servers: 1
      end_$k:
        in: {today_$k: 1, come_$k: k, no_trains_today: {if: plan == "daily" and not own}}
        out: tomorrow
simulate: {until: 4 * 365 * 24, warmup: 48}
expect: {bounded: true, deadlock: false}

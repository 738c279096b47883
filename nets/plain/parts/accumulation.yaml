# Wagons collect in "collected" until there are enough for the next train, which goes to "ready_*".
# The train's size is drawn beforehand. If the total is known, it is divided evenly and none is left.
format: 1
time_unit: min
use: odesa
parameters:
  sizes: {value: [35], source: assumed, note: the size classes}
  weights: {value: [1], source: assumed, note: how often each class is drawn}
  total: {value: 0, source: assumed, note: "the wagons that will come, or 0 if unknown"}
  size: {value: 35, source: assumed, note: the largest train when the total is known}
let:
  batches: ceil(total / size)
places:
  collected: {holds: wagon, label: Accumulating, tags: {wait: accumulation}}
  unplanned: {tokens: 1, resource: false, label: Next size not chosen}
repeat:
  - for: k in if(total, even_sizes(total, size), distinct(sizes))
    places:
      planned_$k:
        if: total
        tokens: if(k == total // batches, batches - total % batches, total % batches)
        resource: false
        label: Trains of $k to form
      wanted_$k: {holds: order, label: Waiting for $k wagons}
      ready_$k: {holds: wagon}
    transitions:
      choose_$k:
        in: {unplanned: 1, planned_$k: {if: total}}
        out: wanted_$k
        weight: if(total, 1, sum(where(weights, sizes == k)))
        label: Next size is $k
      complete_$k:
        in: {wanted_$k: 1, collected: k}
        out: {ready_$k: k, unplanned: 1}
        ends: order
        label: $k wagons have collected

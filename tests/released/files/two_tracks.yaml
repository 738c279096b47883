time_unit: min
kinds:
  wagon: {attributes: {to: [Kyiv, Lviv], urgent: [0, 1]}}
  train: {carries: wagon, size: [2, 3]}
places:
  received: {holds: train, capacity: 1}
  humped: {holds: wagon, capacity: 3}
  for_Kyiv: {holds: wagon, capacity: 4}
  for_Lviv: {holds: wagon, capacity: 4}
transitions:
  arrive: {out: received, rate: 2}
  hump: {in: received, out: {humped: train.size}, duration: 10}
  roll_Kyiv: {in: humped, out: for_Kyiv, when: {to: [Kyiv]}}
  roll_Lviv: {in: humped, out: for_Lviv, when: {to: [Lviv], urgent: [0]}}
  hurry_Lviv: {in: humped, when: {to: [Lviv], urgent: [1]}}
  form_Kyiv: {in: {for_Kyiv: 4}, duration: 20}
  form_Lviv: {in: {for_Lviv: 4}, duration: 20}

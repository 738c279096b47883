time_unit: min
kinds:
  wagon: {attributes: {to: [Kyiv, Lviv], urgent: [0, 1]}}
places:
  room: 9
  humped: {holds: wagon}
  for_Kyiv: {holds: wagon}
  for_Lviv: {holds: wagon}
transitions:
  hump: {in: room, out: humped, rate: 20}
  roll_Kyiv: {in: humped, out: for_Kyiv, when: {to: [Kyiv], urgent: [0, 1]}}
  roll_Lviv: {in: humped, out: for_Lviv, when: {to: [Lviv]}}
  form_Kyiv: {in: {for_Kyiv: 4}, out: {room: 4}, duration: 20}
  form_Lviv: {in: {for_Lviv: 4}, out: {room: 4}, duration: 20}

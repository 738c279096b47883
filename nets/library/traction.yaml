# The traction curve is that of the TEM2 in table 1 of Kuzmenko and others. Forces are in N, masses
# in t and speeds in km/h.
format: 1
description: The speed of a train of so many wagons on an industrial line.
time_unit: h
parameters:
  traction: {value: 2546781, source: published, min: 1, note: the force at 1 km/h}
  traction_power: {value: -1.0498, source: published, max: -0.1}
  locomotive_mass: {value: 120, unit: t, source: assumed, min: 0}
  payload: {value: 68, unit: t, source: assumed, min: 1}
  tare: {value: 22, unit: t, source: assumed, min: 1}
  grade: {value: 4, unit: ‰, source: assumed, min: 0, note: against the loaded train}
  speed_limit: {value: 40, unit: km/h, source: assumed, min: 1}
let:
  speeds: 80 - (0..790) / 10
  locomotive_drag: locomotive_mass * (19 + 0.1 * speeds + 0.003 * speeds ^ 2 + 9.81 * grade)
  wagon_drag: (payload + tare) * (7 + (30 + speeds + 0.025 * speeds ^ 2) / ((payload + tare) / 4) + 9.81 * grade)
  # Formula 15, read the other way round: the wagons that can be hauled at each speed.
  hauled: (traction * speeds ^ traction_power - locomotive_drag) / wagon_drag
functions:
  loaded_speed(wagons): min(speed_limit, interpolate(wagons, hauled, speeds))

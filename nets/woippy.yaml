# Reads a workbook as Fret SNCF lays it out, and hands it to timetabled_yard. The one that comes with
# petri is made up. Try --set rosters=true, --set delay=30 and --set wait_for_wagons=false.
format: 1
name: woippy
description: The timetabled yard, on a workbook as Fret SNCF lays it out for Woippy.
time_unit: min
dates: day_first
parameters:
  workbook: {type: file, value: data/woippy/, source: assumed, note: "xlsx, or a folder with a CSV file for each sheet"}
  reception_tracks: {value: tracks_in("reception"), source: assumed, min: 0}
  formation_tracks: {value: tracks_in("formation"), source: assumed, min: 0}
  departure_tracks: {value: tracks_in("departure"), source: assumed, min: 0}
functions:
  yard_of(code): lookup(code, ["WPY_REC", "WPY_FOR", "WPY_DEP"], ["reception", "formation", "departure"])
  tracks_in(yard): lookup(yard, chantiers.of, chantiers.tracks)

tables:
  sillons_arrivee:
    workbook: workbook
    source: assumed
    sheet: Sillons arrivee
    columns:
      train: {type: text, also: n°TRAIN}
      day: {type: date, also: JARR}
      time: {type: time, also: HARR, date: day}
  sillons_depart:
    workbook: workbook
    source: assumed
    sheet: Sillons depart
    columns:
      train: {type: text, also: n°TRAIN}
      day: {type: date, also: JDEP}
      time: {type: time, also: HDEP, date: day}
  correspondances:
    workbook: workbook
    source: assumed
    sheet: Correspondances
    columns:
      wagon: {type: text, also: Id wagon}
      in_train: {type: text, also: n°Train arrivee}
      in_day: {type: date, also: Jour arrivee}
      out_train: {type: text, also: n°Train depart}
      out_day: {type: date, also: Jour depart}
  chantiers:
    workbook: workbook
    source: assumed
    sheet: Chantiers
    columns:
      code: {type: text, also: Chantier}
      tracks: {type: whole, min: 0, also: Nombre de voies}
      period: {type: periods, also: Indisponibilites}
    let: {of: yard_of(code)}
  engins:
    workbook: workbook
    source: assumed
    sheet: Machines
    columns:
      machine: text
      minutes: {type: number, min: 0, also: Duree}
      period: {type: periods, also: Indisponibilites}
    let: {of: machine}
  taches:
    workbook: workbook
    source: assumed
    sheet: Taches humaines
    columns:
      task: {type: text, also: Type de tache humaine}
      link: {type: text, also: Lien machine, default: ""}
      minutes: {type: number, min: 0, also: Duree}
      code: {type: text, also: Chantier}
      order: {type: whole, also: Ordre}
    let:
      yard: yard_of(code)
      machine: lookup(link, ["", "DEB=", "FOR=", "DEG="], ["", "DEB", "FOR", "DEG"])
      minutes: max(concat(minutes, where(engins.minutes, engins.machine == machine)))
  roulements:
    workbook: workbook
    source: assumed
    sheet: Roulements agents
    columns:
      roster: {type: text, also: Roulement}
      days: {type: list, also: Jours de la semaine}
      people: {type: whole, min: 0, also: Nombre agents}
      shifts: {type: list, also: Cycles horaires}
      codes: {type: list, also: Connaissances chantiers}
    let: {yards: yard_of(codes)}

modules:
  yard:
    net: timetabled_yard
    set:
      arrivals: sillons_arrivee
      departures: sillons_depart
      connections: correspondances
      tasks: taches
      machines: engins
      closures: concat(chantiers, engins)
      staff: roulements
      reception_tracks: reception_tracks
      formation_tracks: formation_tracks
      departure_tracks: departure_tracks
dwell:
  wagon: {of: wagon, from: yard.arrive, to: yard.depart}
expect: {bounded: true}

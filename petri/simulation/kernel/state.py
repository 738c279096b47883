"""The memory layout of a running net.

Everything is a record in one of the arrays of `State`. Places and transitions are numbered in the
order of their names. A pair of fields ``x`` and ``x_end`` is a half-open range in another array.
Fields that most firings use come first, so that they share a line of the processor's cache.
"""

from __future__ import annotations

from typing import NamedTuple

from petri.simulation.kernel.records import Array as Array
from petri.simulation.kernel.records import Record as Record
from petri.simulation.kernel.records import record, shared_record

# The clock is `now + residue`, so that rounding does not pile up. Times up to `due` are now.
# `work` counts steps and tokens moved; `*_margin` is the most that one step can use of an array.
RUN = record(
    f8="now residue due last_firing warmup until checkpoint",
    u8="seed stream",
    i8="replication first_replication work pause_at instant_began replication_began order "
    "cell_margin cargo_margin agenda_margin note_margin reading_margin stage events logged "
    "logged_cargo noted read overflowed",
    u4="free free_token fresh agenda_size enabled top",
)

# Enabling. A condition is `counter >= threshold`. A counter's thresholds are sorted between two
# sentinels, and `cursor` is the first that is not met. `enabling` explains nodes and sums.
COUNTER = record(i8="initial value", u4="first cursor")
THRESHOLD = record(i8="value", u4="node")
CHANGE = record(i8="amount", u4="counter")
NODE = record(
    f8="rank weight oldest",
    u8="key stream",
    i4="transition",
    u4="parent position children sums width conditions unmet is_queue lone",
)
SUM = record(f8="rank weight")

# Tokens wait in a chain of cells from `head` to `tail`. Initial tokens of a kind get their cells
# only as they leave: `unborn` are still without. `guards` and `queues` point into `lists`.
PLACE = record(
    f8="changed area waited",
    i8="tokens arrived departed most least",
    u4="head tail is_sink is_watched watchers watchers_end look queues queues_end",
    i4="kind guards batches",
    i8_="initial first_number unborn fewest",
)
TRANSITION = record(
    f8="last_start constant worked",
    i8="started ended",
    u4="on_start on_end on_end_end is_traced is_timetabled slot takes takes_end gives gives_end "
    "passages passages_end terms terms_end slots slots_end slot_counter",
    u8="stream key",
    f8_="every overlap opens lateness latest",
    i8_="round timed late",
)
ARC = record(i8="weight", u4="place")
# How the tokens of one kind cross one transition. Those used up go by an arc to the last place.
PASSAGE = record(i8="taken", u4="kind gives gives_end stops starts starts_end is_described")
TERM = record(f8="scale a b c", u4="shape table table_end guide guide_size")
SLOT = record(f8="time", i8="first_round", u4="records records_end")
KIND = record(i8="initial made retired", u4="lifetimes lifetimes_end marked marked_end")

# A cell is, by the names of its fields in turn: a token, a batch of tokens without identity, a
# token's dwell clock, or a firing. Cell 0 stands for none.
CELL = shared_record(
    f8="since born/residue worked/duration",
    i8="number/count/row",
    u4="next clocks/cargo record/measure/slot transition/marks",
)
ENTRY = record(f8="time", i8="order", u4="cell is_alarm")

# Dwell. Sums are of differences from the first value, `shift`, which keeps the variance exact.
# `clocks` counts its cells and marks, and `carried_in` the stays that were under way when the
# warm-up ended.
MEASURE = record(
    f8="shift total squares worked shortest longest over",
    i8="count above clocks carried_in",
    u4="kind from_birth to_death low high mark column",
)
BIN = record(f8="least most", i8="count")

# What each replication leaves behind. A reading is one bin of one measure's histogram.
RUN_SAMPLE = record(f8="span stopped_at", i8="events")
PLACE_SAMPLE = record(
    f8="mean_tokens mean_wait area_1 area_2 area_3 head_since mean_cargo on_duty in_use down "
    "cargo_waited",
    i8="max_tokens min_tokens final_tokens arrivals departures late_minimum head_record look "
    "early_arrivals early_departures final_cargo cargo_arrivals cargo_departures",
)
TRANSITION_SAMPLE = record(
    f8="mean_duration mean_busy mean_paused mean_lateness max_lateness last_start opens wakes",
    i8="firings started under_way late lapsed lack wanted is_unready",
)
DWELL_SAMPLE = record(f8="mean sd min max operations waits", i8="count above unfinished carried_in")
READING = record(f8="least most", i8="count", i4="replication measure bin")

# A carrier's cargo has the rows of the carriers that it `came_in` and `left_in`, or -1.
LOGGED_FIRING = record(f8="start end", i8="transition slot start_order end_order")
LOGGED_TOKEN = record(i8="firing number", i4="kind record source target came_in left_in size")


class State(NamedTuple):
    """All that the kernel reads and writes."""

    run: Array
    counters: Array
    thresholds: Array
    changes: Array
    nodes: Array
    sums: Array
    enabled: Array  # the root's children that can fire, packed
    places: Array
    transitions: Array
    arcs: Array
    passages: Array
    terms: Array
    tables: Array  # points and cumulative shares of tabular distributions
    slots: Array
    kinds: Array
    looks: Array  # for each record of attributes, its class as the guards see it
    lists: Array  # short lists of indices
    measures: Array
    bins: Array  # measure by bin
    cells: Array
    agenda: Array  # a binary heap of entries
    run_samples: Array
    place_samples: Array  # replication by place, and likewise the next two
    transition_samples: Array
    dwell_samples: Array
    log: Array
    cargo_log: Array
    readings: Array
    # The rest is described in `general.state`.
    scene: Array
    steps: Array
    links: Array
    trials: Array
    rivals: Array
    flows: Array
    assignments: Array
    code: Array
    stores: Array
    sorts: Array
    listings: Array  # one for each slot, and then those of the tokens at the start
    units: Array
    calendars: Array
    traits: Array
    values: Array  # cell by attribute, and then by clock; a firing keeps its amounts here
    staged: Array  # cell by attribute, for `set`
    record_values: Array  # record by attribute
    stack: Array
    tried: Array  # the values that a choice has tried to gather by
    dirty: Array  # the transitions whose choice is in doubt
    flow_samples: Array
    notes: Array
    value_log: Array  # the attributes in each row of the cargo log


#: Times that differ by no more than this factor are one instant, as 0.1 + 0.2 and 0.3 are.
SAME_INSTANT = 1 + 1e-14

#: Token counts stay below this, so that no sum overflows.
TOO_MANY = 2**62

#: The histogram of a dwell has 128 bins to each doubling, from 2**-24 to 2**40.
BIN_SHIFT = 52 - 7
FIRST_BIN = (1023 - 24) << 7
BINS = 64 << 7

#: Why the kernel returned.
DONE, PAUSED, NEEDS_ROOM, OVERFLOWED = range(4)

#: The shapes of random terms.
ERLANG, GAMMA, NORMAL, LOGNORMAL, UNIFORM, TRIANGULAR, EMPIRICAL, HISTOGRAM = range(8)

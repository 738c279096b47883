"""The memory layout of what only the general kernel has. In a plain net these arrays are empty.

A `STEP` goes with each transition, a `STORE` with each place, a `SORT` with each kind, and `TRAITS`
and a row of ``values`` with each cell. A program is the index of its first `CODE`; 0 is none. An
index that may be absent is then -1.
"""

from __future__ import annotations

from petri.simulation.kernel.records import record, shared_record

# `stirred` is the time of the last event that was no mere turn of a calendar, and `background`
# counts the alarms for those. `largest` is the most tokens that one arc or carrier has had so far.
# `handover` explains the jobs; `pools` lists those that they take from.
SCENE = record(
    f8="wake stirred repaired settled cycle patience fault_value last_chance",
    i8="dirty background down serial kept_at columns largest factor fixed_margin clock_margin "
    "extra_margin deferred fault fault_step fault_flow is_probing is_starting has_units "
    "rivals rivals_end is_claiming must_hand_over first_job last_job waiting_jobs pools pools_end "
    "visits",
)

# `ready`, `open` and `turn` are counters. `lack` says why the last choice failed: a link, which
# wanted `wanted` tokens, or a reason below. One that `is_simple` has nothing to choose or work out.
# `phases` has a bit for each phase in which it has an arc. It `is_weighed` if finding its tokens
# does not yet settle that it can start. If it only passes on one token in no time, it `relays_from`
# a place. `joint` is the program of the tests that `showing` describes. One that `hands_over` has
# firings that pause at the end of a shift. The inputs that give it its rank in a queue are `aged`.
# If it may take other tokens from them than the first, it keeps that rank in the node `leaf`.
STEP = record(
    i4="links outputs outputs_end links_end flows flows_end relays_from ready lack trials "
    "trials_end",
    i8="wanted",
    i1="is_simple is_dirty has_units at_closing phases is_weighed hands_over",
    i4_="condition duration sets sets_end open turn closure rate onward onward_end rivals "
    "rivals_end aged aged_end joint leaf",
    f8="wake lapse changed busy_area paused_area last_chance",
    u8="key stream rate_stream",
    i8_="busy paused lapsed kept_lapsed",
)
UNMET, CLOSING_SOON, SHIFT_ENDING, UNDER_REPAIR = -1, -2, -3, -4
FINISH, PAUSE, AVOID = range(3)

# A token that the search tries for a `link`; `previous` is the link's trial before it, or -1.
# One trial `sets_key`, the value that all arcs with `by` take. See `combining`.
# If it `is_by_size`, only a carrier's size matters, and `sizes` has a bit for each that has failed.
TRIAL = record(i8="sizes", i4="link cell previous", i1="sets_key is_grouped is_by_size")
#: The most tokens that are tried in one search.
MOST_TRIES = 2**25
# A `step` that can hold another back. Its needs are ranges of `changes`: those for the pools that
# are `shared`, and the `others`. It `outranks` the other if its priority is higher.
RIVAL = record(i4="step outranks shared shared_end others others_end")

# An arc. Inputs come first, by kind and name, and then `outputs`. Choosing leaves `amount`, and the
# `first` token; `phase` says when the amount can be worked out. `slot` keeps it in the firing's row
# of `values`. A place `is_noticed` at the start if it loses tokens or room then. An input
# `has_shifts` that `at_closing` serves, and `brings_units` if its tokens may have some that fail.
# The search fixes the first `depth` of its tokens.
LINK = record(
    i8="weight amount",
    i4="place kind first slot formula least most timeout after due order filter by twin depth",
    i1="side phase is_checked is_batch picks is_noticed is_joint has_shifts brings_units",
)
INPUT, OUTPUT, READ, INHIBIT = range(4)
FIXED, BATCH, TAKEN, GIVEN, COUNTED = range(5)

# How the tokens of one kind cross one transition; carriers come first. A carrier's `kept` are given
# back as they are, and `made` are new. Cargo `loads` into the flow of a carrier.
FLOW = record(
    i8="moved",
    i4="stops starts starts_end kind cargo inputs inputs_end outputs outputs_end loads slot "
    "head tail shown shown_link",
    i1="draws reloads is_described is_strict may_end",
    i8_="taken kept made aboard paused count spare in_hand unshown",
    f8="changed area paused_area worked",
)
ASSIGNMENT = record(i8="kind column program")
CODE = record(f8="value", i8="sign index")

# `away` units of a pool are free, but off duty or under repair. `look_column` is the attribute
# that its guards are counters for, and `keys` a hash table of `keys_mask + 1` rows of `tables`,
# with the look of each value that they name. `routes`, unless 0, lists a leaf for each look.
# `common_wait` is infinite, unless the place's watchers all relay from it after just that time.
# The units on duty are the first `level`. Of those that are `down`, some are `down_on_duty` and
# some `down_out` of the pool. `idle` ones are with jobs that wait for its shift. A pool
# `is_foreseen` if a step's start depends on when its units will be back. Where a large job waits
# for it, it never has more than `growth` above its initial tokens; and it `only_shrinks` if firings
# use some up and none adds any.
STORE = record(
    f8="changed cargo_area cargo_waited",
    i8="cargo cargo_in cargo_out away",
    i4="is_pool look_column keys keys_mask routes tokens absence room units units_end "
    "listed listed_end calendar between repair is_foreseen only_shrinks",
    f8_="common_wait duty_area used_area down_area kept_duty kept_used kept_down",
    i8_="level down down_out down_on_duty idle spare growth",
    u8="key",
)
#: A value's row in a hash table is given by the upper half of its bits times this.
SCATTER = 0x2545F4914F6CDD1D
# `size` is a term, and `draws` a range of assignments. `cell`, `sized` and `count` are what the
# formulas of the firing in hand see.
SORT = record(i8="carries size draws draws_end handed handed_end cell sized count")
# A listed carrier or token, and the records of its cargo. A size of -1 is drawn.
LISTING = record(i8="record size records records_end")
# A unit that can fail is in the firing `job`, or `stays_in` a place between firings, with
# the token `rider` if that has an identity. A step's `onward` pairs each pool with such places.
# It `is_taken` if `job` took it from the pool and hands it over at the end of a shift.
UNIT = record(u8="stream", i8="place is_out is_down job rider stays_in is_taken")

# A calendar's steps are rows of `tables`. `offset` is added to their times, a period for each turn.
CALENDAR = record(f8="every offset level", i8="first loop end cursor")

# Of a token, and of a firing. `also` chains the tokens that an arc has picked, `load` is a
# carrier's first cargo, and `target` the place that the token is on its way to. `has_units`
# says that a unit which can fail may be with it. `ridden` is the time in operations that a carrier
# has not yet passed on to its cargo. A firing has the `kind` -1.
TRAITS = shared_record(
    f8="remaining/ridden",
    i8="serial/is_counted mark/is_shut size/pauses row",
    i4="kind load/is_waiting before/earlier also/later target has_units",
)

FLOW_SAMPLE = record(f8="working paused worked", i8="moved aboard")

# What else a trace records. `subject` is a firing's row or a unit's number.
NOTE = record(f8="time", i8="what subject place amount")
TOOK, GAVE, PAUSED, RESUMED, FAILED, REPAIRED, TOOK_UNIT, GAVE_UNIT = range(8)
#: A job begins or ceases to wait for units on duty, and a unit leaves or joins it at a hand-over.
UNSTAFFED, STAFFED, LEFT, JOINED = range(8, 12)

#: What an alarm is for. Those from `ROUND_SLOT` on come for ever, whether or not anything moves.
SLOT, WAKE, LAPSE, ROUND_SLOT, ROUND_LAPSE, CLOSURE, SHIFT, FAILURE, REPAIR = range(1, 10)
LAST_CHANCE = 10

#: Why a run cannot go on.
BAD_DURATION, BAD_AMOUNT, BAD_TIME, UNBALANCED, TOO_MANY_TRIES = range(1, 6)

#: The n-th word among the values of attributes is n times this. A missing value is NaN.
WORD = -1e200
MIXED = WORD

#: The signs of `CODE`: values, then operations on one, two and three of them, then on more.
SIGNS = (
    *("end", "value", "attribute", "size", "count", "term"),
    *("not", "abs", "ceil", "floor", "round", "sqrt", "exp", "log", "among"),
    *("+", "-", "*", "/", "//", "%", "^", "<", "<=", ">", ">=", "==", "!=", "and", "or"),
    *("min", "max", "if", "draw", "lookup", "interpolate"),
)
(
    END, VALUE, ATTRIBUTE, SIZE, COUNT, TERM,
    NOT, ABS, CEIL, FLOOR, ROUND, SQRT, EXP, LOG, AMONG,
    PLUS, MINUS, TIMES, OVER, WHOLE, REST, POWER, LESS, AT_MOST, MORE, AT_LEAST,
    SAME, OTHER, AND, OR, MIN, MAX, IF, DRAW, LOOKUP, INTERPOLATE,
) = range(len(SIGNS))  # fmt: skip

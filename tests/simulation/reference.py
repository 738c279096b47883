"""The timed rules as the manual states them, minute by minute, with no thought for speed.

It runs nets whose times are whole minutes and whose priorities differ, or else whose tokens' ages
do, within a queue. What is drawn, the sizes and attributes of new tokens, it takes from
``oracle(transition, firing number)``: the tokens that the engine made in that firing.
The times of random failures are those of the engine's ``repairs``.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import accumulate, combinations, product

from petri.model.expressions.parser import substituted
from petri.model.expressions.token_formulas import Formula, conjuncts
from petri.model.expressions.token_values import as_value
from petri.model.time.periods import parse_periods


@dataclass(eq=False)
class Token:
    kind: str
    values: dict
    cargo: list = field(default_factory=list)
    number: int = 0
    since: int = 0
    born: int = 0
    worked: int = 0


@dataclass(eq=False)
class Job:
    step: object
    left: float
    given: dict
    taken: list
    made: list
    needs: dict = field(default_factory=dict)  # of the pools whose shifts it pauses for
    is_waiting: bool = False


@dataclass(eq=False)
class Unit:
    pool: str
    number: int
    changes: list  # the times at which it will fail and be back, in turn
    is_down: bool = False
    is_out: bool = False
    job: Job | None = None
    rider: Token | None = None
    taken_by: Job | None = None


@cache
def within(text, minute):
    return sum((minute - p.begin) % p.every < p.end - p.begin for p in parse_periods(text))


def changes_of(place, number, repairs):
    between, repair = place.failures.between, place.failures.repair
    if between.terms:
        own = [r for r in repairs if (r.pool, r.unit) == (place.name, number)]
        return [time for r in own for time in (r.start, r.end)]
    return list(accumulate([between.constant, repair.constant] * 100))


def values_of(attributes):
    return {key: as_value(text) for key, text in attributes.items()}


class Reference:
    def __init__(self, net, oracle, repairs):
        self.net, self.oracle, self.now = net, oracle, 0
        self.carries = {name: kind.carries for name, kind in net.kinds.items() if kind.carries}
        self.jobs, self.events, self.started, self.numbers = [], [], Counter(), Counter()
        self.stays = []
        self.slot, self.lapsed, self.lateness = Counter(), Counter(), {}
        self.area, self.cargo_area, self.in_use, self.on_duty = (Counter() for _ in range(4))
        self.paused = Counter()
        self.tokens = {name: self.initial(net.places[name]) for name in sorted(net.places)}
        top = [token for tokens in self.tokens.values() for token in tokens if token.kind]
        self.number([*top, *(item for token in top for item in token.cargo)])
        self.units = [
            Unit(name, number, changes_of(place, number, repairs))
            for name, place in sorted(net.places.items())
            for number in range(place.tokens if place.failures else 0)
        ]

    def initial(self, place):
        if not place.holds:
            return [Token(None, {}) for _ in range(place.tokens)]
        load = self.carries.get(place.holds)
        return [
            Token(
                place.holds, values_of(t.attributes), [Token(load, values_of(w)) for w in t.cargo]
            )
            for t in place.listed
        ]

    def number(self, tokens):
        for token in tokens:
            self.numbers[token.kind] += 1
            token.number, token.born = self.numbers[token.kind], self.now

    # What a transition would take

    def size(self, name, minute=None):
        place, minute = self.net.places[name], self.now if minute is None else minute
        by_clock = sum(n * within(text, minute) for text, n in place.shifts.items())
        return by_clock if place.shifts else place.tokens

    def is_on_duty(self, unit):
        return unit.number < self.size(unit.pool)

    def sound_on_duty(self, name):
        broken = [u for u in self.units if u.pool == name and u.is_down and self.is_on_duty(u)]
        return self.size(name) - len(broken)

    def sound_out(self, name):
        broken = [u for u in self.units if u.pool == name and u.is_down and u.is_out]
        return self.net.places[name].tokens - len(self.tokens[name]) - len(broken)

    def available(self, name):
        return self.tokens[name][: max(self.sound_on_duty(name) - self.sound_out(name), 0)]

    def shift_pools(self, step):
        places = self.net.places
        if step.overtime or (step.closed and step.overtime is None):
            return []
        return [name for name in step.inputs if places[name].shifts]

    def is_closed(self, step, minute):
        return any(within(text, minute) for text in step.closed)

    def slot_time(self, step):
        times = step.timetable
        last = times.slots[-1].time + (self.slot[step.name] + 1) * (times.every or 0)
        rounds = range(int(last // times.every) + 1) if times.every else [0]
        every = sorted(s.time + n * (times.every or 0) for s in times.slots for n in rounds)
        return [*every, float("inf")][self.slot[step.name]]

    def seen(self, tokens):
        """What formulas see of some tokens. A loose wagon goes before one in a train."""
        known = {}
        firsts = {token.kind: token for token in reversed(tokens)}
        riding = {t.cargo[0].kind: t.cargo[0] for t in firsts.values() if t.cargo}
        for kind, token in (riding | firsts).items():
            known |= {(kind, key): value for key, value in token.values.items()}
        return known | {(k, "size"): len(t.cargo) for k, t in firsts.items() if k in self.carries}

    def value(self, formula, known):
        names = formula.variables if isinstance(formula, Formula) else ()
        return substituted(formula, dict.fromkeys(names, "nothing") | known)

    def fits(self, step, token):
        own = {token.kind} | ({self.carries.get(token.kind)} - self.loose_kinds(step))
        tests = conjuncts(step.condition) if step.condition else []
        alone = [test for test in tests if {kind for kind, _ in test.variables} <= own]
        allowed = all(token.values.get(key, ok[0]) in ok for key, ok in step.when.items())
        return allowed and all(self.value(test, self.seen([token])) for test in alone)

    def loose_kinds(self, step):
        return {self.net.places[name].holds for name in step.inputs}

    def is_ripe(self, arc, token):
        known = self.seen([token])
        ripe = token.since + self.value(arc.after or 0, known)
        return max(ripe, self.value(arc.due or 0, known)) <= self.now

    def waits_for_repair(self, step, token):
        return not step.duration.is_zero and any(u.rider is token and u.is_down for u in self.units)

    def candidates(self, step, name):
        """The tokens that an arc may take, the best first."""
        arc, tokens = step.arc("inputs", name), self.available(name)
        if arc.picks or arc.weight == 1:
            tokens = [token for token in tokens if not self.waits_for_repair(step, token)]
        if not arc.picks and tokens and tokens[0].kind and not self.fits(step, tokens[0]):
            return []
        tokens = [
            t for t in tokens if self.is_ripe(arc, t) and (not arc.picks or self.fits(step, t))
        ]
        if (order := arc.order or arc.due) is not None:
            tokens.sort(key=lambda token: self.value(order, self.seen([token])))
        return tokens

    def options(self, arc, tokens):
        """The lists of tokens that an arc would be content with. For a batch, the whole groups."""
        if arc.is_batch:
            keys = dict.fromkeys(token.values.get(arc.by) for token in tokens)
            return [[t for t in tokens if t.values.get(arc.by) == key] for key in keys]
        if arc.picks:
            return [list(some) for some in combinations(tokens, arc.weight)]
        return [tokens[: arc.weight]] if len(tokens) >= arc.weight else []

    def go_together(self, step, taken):
        """Whether the tests on several kinds hold for each token that an arc has chosen."""
        by_kind, loose = {}, self.loose_kinds(step)
        for name, tokens in taken.items():
            if kind := self.net.places[name].holds:
                shown = tokens if step.arc("inputs", name).picks else tokens[:1]
                by_kind.setdefault(kind, []).extend(shown)
        trains = [t for tokens in taken.values() for t in tokens if t.kind == "train"]
        size = {("train", "size"): sum(len(train.cargo) for train in trains)}
        tests = conjuncts(step.condition) if step.condition else []
        joint = [test for test in tests if len({kind for kind, _ in test.variables} & loose) > 1]
        return all(
            self.value(test, self.seen(tokens) | size)
            for test in joint
            for tokens in product(*by_kind.values())
        )

    def with_batch(self, step, taken, name):
        """Cut a group down to the batch that goes with the other tokens; `None` if none does."""
        arc = step.arc("inputs", name)
        group = [t for t in taken[name] if self.go_together(step, taken | {name: [t]})]
        if not group:
            return None
        most = int(self.value(arc.max, self.seen(group[:1])))
        waited = self.now - min(token.since for token in group)
        is_ready = len(group) >= most or (len(group) >= arc.min and waited >= (arc.timeout or 0))
        return taken | {name: group[:most]} if is_ready else None

    def choices(self, step):
        """Every combination of tokens, the best first."""
        arcs = {name: step.arc("inputs", name) for name in sorted(step.inputs)}
        arcs = {name: arc for name, arc in arcs.items() if not isinstance(arc.weight, Formula)}
        tokens = {name: self.candidates(step, name) for name in arcs}

        def rank(name):
            arc = arcs[name]
            has_order = arc.order is not None or arc.due is not None
            return name in self.net.resources, not arc.by, not has_order, arc.is_batch, name

        def preference(taken):
            ranked = sorted(arcs, key=rank)
            positions = [[tokens[name].index(token) for token in taken[name]] for name in ranked]
            return [some[0] for some in positions], positions

        every = product(*(self.options(arc, tokens[name]) for name, arc in arcs.items()))
        for taken in sorted((dict(zip(arcs, c, strict=True)) for c in every), key=preference):
            keys = {t.values.get(arcs[n].by) for n in arcs if arcs[n].by for t in taken[n]}
            for name in (name for name in arcs if arcs[name].is_batch):
                taken = taken and self.with_batch(step, taken, name)
            if taken is not None and len(keys) <= 1 and self.go_together(step, taken):
                yield taken

    def plan(self, step, granted=()):
        """The tokens taken by place, and what formulas see; `None` if it cannot start.

        With ``granted``, whether it could now and in a minute, if it had its units of those pools.
        """
        busy = sum(job.step is step for job in self.jobs)
        if self.is_closed(step, self.now) or busy >= (step.servers or float("inf")):
            return None
        if step.timetable and self.slot_time(step) > self.now:
            return None
        rest = (
            replace(
                step, inputs={p: a for p, a in step.written("inputs").items() if p not in granted}
            )
            if granted
            else step
        )
        units = {name: [Token(None, {})] * step.inputs[name] for name in granted}
        plans = (self.complete(step, taken | units, bool(granted)) for taken in self.choices(rest))
        return next(filter(None, plans), None)

    def complete(self, step, taken, spare_minutes):
        held = [token for tokens in taken.values() for token in tokens if token.kind]
        made = [] if held else self.oracle(step.name, self.started[step.name])
        known = self.seen(held or made)
        trains = [token for token in held or made if token.kind == "train"]
        known["train", "size"] = sum(len(train.cargo) for train in trains) if trains else len(held)
        known["wagon", "count"] = sum(token.kind == "wagon" for token in held)
        for name in step.inputs.keys() - taken.keys():
            weight = self.value(step.arc("inputs", name).weight, known)
            taken = taken | {name: self.available(name)[:weight]}
            if len(taken[name]) < weight:
                return None
        weights = {p: self.value(step.arc("outputs", p).weight, known) for p in step.outputs}
        for name, weight in weights.items():
            coming = sum(len(job.given.get(name, ())) for job in self.jobs)
            extra, room = weight - len(taken.get(name, ())), self.net.places[name].capacity
            if room is not None and extra > 0 and len(self.tokens[name]) + coming + extra > room:
                return None
        if not self.value(step.condition or 1, known):
            return None
        if any(self.waits_for_repair(step, token) for token in held):
            return None
        duration = self.value(step.duration.formula or step.duration.constant, known)
        minutes = range(self.now, self.now + int(duration) + spare_minutes)
        if step.at_closing == "avoid" and not all(self.can_work(step, taken, m) for m in minutes):
            return None
        return taken, made, weights, known, duration

    def can_work(self, step, taken, minute):
        """Whether it will be open, and each new shift has room for it beside what is still out."""
        for name in self.shift_pools(step):
            out = self.net.places[name].tokens - len(self.tokens[name])
            for job in self.jobs:
                if self.now + job.left <= minute and self.is_sure_to_end(job):
                    out -= len(job.given.get(name, ()))
            size = self.size(name, minute)
            is_new = minute > self.now and size != self.size(name, minute - 1)
            if is_new and out + len(taken[name]) > size:
                return False
        return not self.is_closed(step, minute)

    def is_sure_to_end(self, job):
        minutes = range(self.now + 1, self.now + int(job.left))
        pauses = job.step.at_closing == "pause"
        pools = [name for name, need in job.needs.items() if need]
        return not (
            self.is_paused(job)
            or (pauses and any(self.is_closed(job.step, m) for m in minutes))
            or any(self.size(name, m) < self.size(name, m - 1) for name in pools for m in minutes)
        )

    # Queues

    def standing(self, step):
        """Less is ahead."""
        places = [name for name in step.inputs if self.net.places[name].holds]
        work = [name for name in places if name not in self.net.resources] or places
        plan = step.queue and work and (self.plan(step) or self.plan(step, self.borrowed(step)))
        ages = [token.since for name in work for token in plan[0][name]] if plan else []
        return -step.priority, min(ages, default=float("inf"))

    def may_ever_start(self, step, duration):
        """Whether its calendars leave room for it within eight days, and its pools are enough."""
        places, steps = self.net.places, self.net.transitions.values()
        needs = {name: step.inputs[name] for name in self.borrowed(step)}
        for name, need in needs.items():
            left = len(self.tokens[name]) + sum(len(job.given.get(name, ())) for job in self.jobs)
            if left < need and all(name in self.borrowed(t) for t in steps if name in t.outputs):
                return False
        needs = {name: need for name, need in needs.items() if places[name].shifts}
        length = int(duration) if step.at_closing == "avoid" else 0

        def suits(minute, pools):
            has_units = all(self.size(name, minute) >= needs[name] for name in pools)
            return has_units and not self.is_closed(step, minute)

        lasting = needs.keys() & self.shift_pools(step)
        return any(
            suits(start, needs) and all(suits(start + n, lasting) for n in range(length))
            for start in range(self.now, self.now + 8 * 1440)
        )

    def borrowed(self, step):
        plain = [name for name in step.inputs if not self.net.places[name].holds]
        fixed = [name for name in plain if step.arc("inputs", name).is_fixed]
        return {name for name in fixed if step.outputs.get(name) == step.inputs[name]}

    def is_held_back(self, step):
        for other in self.net.transitions.values():
            if (
                step.queue
                and other.queue == step.queue
                and self.standing(other) < self.standing(step)
            ):
                shared = self.borrowed(step) & self.borrowed(other)
                lacks = any(len(self.available(name)) < other.inputs[name] for name in shared)
                plan = lacks and self.plan(other, shared)
                if plan and self.may_ever_start(other, plan[-1]):
                    return True
        return False

    def next_start(self):
        for step in sorted(self.net.transitions.values(), key=self.standing):
            if (plan := self.plan(step)) and not self.is_held_back(step):
                return step, *plan
        return None

    # The end of a shift

    def own_units(self, job, name):
        return [u for u in self.units if u.pool == name and u.job is job and u.taken_by is job]

    def sound_held(self, job, name):
        broken = sum(unit.is_down for unit in self.own_units(job, name))
        return job.needs[name] - broken if name in job.needs else 0

    def hand_over(self):
        jobs = [job for job in self.jobs if job.needs]
        spare = {
            name: self.sound_on_duty(name)
            - self.sound_out(name)
            + sum(self.sound_held(job, name) for job in jobs)
            for name in {name for job in jobs for name in job.needs}
        }
        for job in sorted(jobs, key=lambda job: self.is_closed(job.step, self.now)):
            wanted = {
                name: need
                - sum(u.is_down and self.is_on_duty(u) for u in self.own_units(job, name))
                for name, need in job.needs.items()
            }
            job.is_waiting = any(n > max(spare[name], 0) for name, n in wanted.items())
            for name in () if job.is_waiting else wanted:
                spare[name] -= wanted[name]
        for old in self.units:
            is_relieved = old.job and old.taken_by is old.job and old.pool in old.job.needs
            if is_relieved and not old.job.is_waiting and not self.is_on_duty(old):
                new = next(u for u in self.units if u.pool == old.pool and self.can_relieve(u))
                for key in ("is_out", "job", "rider", "taken_by"):
                    vars(old)[key], vars(new)[key] = vars(new)[key], vars(old)[key]

    def can_relieve(self, unit):
        job = unit.job
        is_idle = job and unit.taken_by is job and unit.pool in job.needs and job.is_waiting
        return self.is_on_duty(unit) and not unit.is_down and (is_idle or not unit.is_out)

    # Firing

    def start(self, step, taken, made, weights, known, duration):
        for name, tokens in taken.items():
            self.tokens[name] = [token for token in self.tokens[name] if token not in tokens]
        held = [token for tokens in taken.values() for token in tokens if token.kind]
        everything = [item for token in held for item in (token, *token.cargo)]
        trains = [token for token in held if token.kind in self.carries] + made
        loose = [token for token in held if token.kind == "wagon"]
        kinds = {name: self.net.places[name].holds for name in sorted(weights)}
        if trains and (step.reloads or "train" not in kinds.values()):
            loose, trains[0].cargo = trains[0].cargo + loose, []
        given = {}
        for name, kind in sorted(kinds.items(), key=lambda item: item[1] == "train"):
            if kind == "train":
                if not trains:
                    trains = made = [Token("train", {})]
                trains[0].cargo, given[name] = trains[0].cargo + loose, trains
            elif kind == "wagon":
                given[name], loose = loose[: weights[name]], loose[weights[name] :]
            elif kind:
                given[name] = [token for token in held if token.kind == kind]
            else:
                given[name] = [Token(None, {}) for _ in range(weights[name])]
        for target, formula in step.set.items():
            kind, key = target.split(".")
            for token in (token for token in {*everything, *trains} if token.kind == kind):
                token.values[key] = self.value(formula, known | self.seen([token]))
        job = Job(step, duration, given, everything, made)
        if step.at_closing == "pause":
            job.needs = {name: len(taken[name]) for name in self.shift_pools(step)}
        self.engage(job, taken, held)
        due = [arc.due for arc in step.arcs.get("inputs", {}).values() if arc.due is not None]
        if step.timetable or due:
            time = self.slot_time(step) if step.timetable else self.value(due[0], known)
            self.lateness.setdefault(step.name, []).append(self.now - time)
        self.slot[step.name] += 1
        self.started[step.name] += 1
        self.jobs.append(job)
        self.record("start", job)
        if duration == 0:
            self.end(job)

    def engage(self, job, taken, held):
        for unit in self.units:
            unit.job = job if unit.rider in held else unit.job
        for name, tokens in taken.items():
            free = [u for u in self.units if u.pool == name and not (u.is_out or u.is_down)]
            for unit in free[: len(tokens)]:
                unit.is_out, unit.job, unit.taken_by = True, job, job
        onward = [
            t for name, tokens in job.given.items() if name != "gone" for t in tokens if t.kind
        ]
        for unit in (unit for unit in self.units if unit.job is job):
            unit.rider = min(onward, key=lambda token: token.kind != "train", default=None)

    def end(self, job):
        self.jobs.remove(job)
        self.number(item for t in job.made for item in (t, *t.cargo) if not item.number)
        for name, tokens in job.given.items():
            for token in tokens:
                token.since = self.now
            self.tokens[name] += tokens
            for unit in [u for u in self.units if u.pool == name and u.job is job][: len(tokens)]:
                unit.is_out, unit.rider = False, None
        inside = [t for name, tokens in job.given.items() if name != "gone" for t in tokens]
        inside += [item for token in inside for item in token.cargo]
        leaving = (token for token in job.taken if token.kind == "wagon" and token not in inside)
        self.stays += [(self.now - token.born, token.worked) for token in leaving]
        for unit in self.units:
            unit.job = None if unit.job is job else unit.job
        self.record("end", job)

    def record(self, what, job):
        tokens = sorted((token.kind, token.number) for token in job.taken)
        self.events.append((self.now, what, job.step.name, tokens))

    def is_paused(self, job):
        is_shut = job.step.at_closing == "pause" and self.is_closed(job.step, self.now)
        return (
            is_shut
            or job.is_waiting
            or any(unit.job is job and unit.is_down for unit in self.units)
        )

    def instant(self):
        for unit in (unit for unit in self.units if self.now in unit.changes):
            unit.is_down = not unit.is_down
        for job in [job for job in self.jobs if job.left == 0]:
            self.end(job)
        self.hand_over()
        while found := self.next_start():
            self.start(*found)
            self.hand_over()

    def minute(self):
        for step in self.net.transitions.values():
            lapse = step.timetable.lapse if step.timetable else None
            while lapse is not None and self.slot_time(step) + lapse <= self.now:
                self.slot[step.name] += 1
                self.lapsed[step.name] += 1
        for name, tokens in self.tokens.items():
            self.area[name] += len(tokens)
            self.cargo_area[name] += sum(len(token.cargo) for token in tokens)
            waiting = [self.sound_held(job, name) for job in self.jobs if job.is_waiting]
            at_work = self.sound_out(name) - sum(waiting)
            for kept in waiting:
                at_work += kept if at_work + kept <= self.sound_on_duty(name) else 0
            stalled = [u for u in self.units if u.pool == name and u.is_down and u.is_out]
            self.in_use[name] += at_work
            self.on_duty[name] += max(self.size(name), at_work + sum(map(self.is_on_duty, stalled)))
        for job in self.jobs:
            job.left -= not self.is_paused(job)
            self.paused[job.step.name] += self.is_paused(job)
            for token in job.taken:
                token.worked += not self.is_paused(job)
        self.now += 1

    def run(self, until):
        self.instant()
        while self.now < until:
            self.minute()
            self.instant()
        return self

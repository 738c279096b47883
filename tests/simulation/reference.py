"""The timed rules as the manual states them, minute by minute, with no thought for speed.

It runs nets whose times are whole minutes and whose priorities all differ. What is drawn, the sizes
and attributes of new tokens, it takes from ``oracle(transition, firing number)``: the tokens that
the engine made in that firing.
"""

from collections import Counter
from dataclasses import dataclass, field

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


@dataclass(eq=False)
class Unit:
    pool: str
    changes_at: float
    is_down: bool = False
    is_out: bool = False
    job: Job | None = None
    rider: Token | None = None


def within(text, minute):
    return sum((minute - p.begin) % p.every < p.end - p.begin for p in parse_periods(text))


def values_of(attributes):
    return {key: as_value(text) for key, text in attributes.items()}


class Reference:
    def __init__(self, net, oracle):
        self.net, self.oracle, self.now = net, oracle, 0
        self.carries = {name: kind.carries for name, kind in net.kinds.items() if kind.carries}
        self.jobs, self.events, self.started, self.numbers = [], [], Counter(), Counter()
        self.stays = []
        self.slot, self.lapsed, self.lateness = Counter(), Counter(), {}
        self.area, self.cargo_area, self.in_use, self.on_duty = (Counter() for _ in range(4))
        self.tokens = {name: self.initial(net.places[name]) for name in sorted(net.places)}
        top = [token for tokens in self.tokens.values() for token in tokens if token.kind]
        self.number([*top, *(item for token in top for item in token.cargo)])
        self.units = [
            Unit(name, place.failures.between.constant)
            for name, place in sorted(net.places.items())
            for _ in range(place.tokens if place.failures else 0)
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

    def size(self, name):
        place = self.net.places[name]
        by_clock = sum(n * within(text, self.now) for text, n in place.shifts.items())
        return by_clock if place.shifts else place.tokens

    def available(self, name):
        broken = sum(u.pool == name and u.is_down and not u.is_out for u in self.units)
        away = self.net.places[name].tokens - self.size(name) + broken
        return self.tokens[name][: max(len(self.tokens[name]) - away, 0)]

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

    def options(self, step, name):
        """The lists of tokens that an arc would be content with, the best first."""
        arc, tokens = step.arc("inputs", name), self.available(name)
        if arc.picks:
            tokens = [t for t in tokens if self.fits(step, t) and self.is_ripe(arc, t)]
            if (order := arc.order or arc.due) is not None:
                tokens.sort(key=lambda token: self.value(order, self.seen([token])))
        elif tokens and tokens[0].kind and not self.fits(step, tokens[0]):
            return
        else:
            tokens = [token for token in tokens if self.is_ripe(arc, token)]
        if not arc.is_batch:
            if arc.picks:
                yield from ([token] for token in tokens)
            elif len(tokens) >= arc.weight:
                yield tokens[: arc.weight]
            return
        keys = dict.fromkeys(token.values.get(arc.by) for token in tokens)
        for group in ([t for t in tokens if t.values.get(arc.by) == key] for key in keys):
            most = int(self.value(arc.max, self.seen(group[:1])))
            waited = self.now - min(token.since for token in group)
            if len(group) >= most or (len(group) >= arc.min and waited >= (arc.timeout or 0)):
                yield group[:most]

    def plan(self, step):
        """The tokens taken by place, and what formulas see; `None` if it cannot start."""
        busy = sum(job.step is step for job in self.jobs)
        if self.is_closed(step, self.now) or busy >= (step.servers or float("inf")):
            return None
        if step.timetable and self.slot_time(step) > self.now:
            return None
        choices = [{}]
        for name in sorted(step.inputs):
            if not isinstance(step.arc("inputs", name).weight, Formula):
                choices = [c | {name: o} for c in choices for o in self.options(step, name)]
        return next(filter(None, (self.complete(step, taken) for taken in choices)), None)

    def complete(self, step, taken):
        held = [token for tokens in taken.values() for token in tokens if token.kind]
        made = [] if held else self.oracle(step.name, self.started[step.name])
        known = self.seen(held or made)
        known.setdefault(("train", "size"), len(held))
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
        duration = self.value(step.duration.formula or step.duration.constant, known)
        minutes = range(self.now, self.now + int(duration))
        if step.at_closing == "avoid" and any(self.is_closed(step, m) for m in minutes):
            return None
        return (
            (taken, made, weights, known, duration)
            if self.value(step.condition or 1, known)
            else None
        )

    # Firing

    def start(self, step, taken, made, weights, known, duration):
        for name, tokens in taken.items():
            self.tokens[name] = [token for token in self.tokens[name] if token not in tokens]
        held = [token for tokens in taken.values() for token in tokens if token.kind]
        everything = [item for token in held for item in (token, *token.cargo)]
        trains = [token for token in held if token.kind in self.carries] + made
        loose = [token for token in held if token.kind not in self.carries]
        kinds = {name: self.net.places[name].holds for name in sorted(weights)}
        if trains and (step.reloads or "train" not in kinds.values()):
            loose, trains[0].cargo = trains[0].cargo + loose, []
        given = {}
        for name, kind in sorted(kinds.items(), key=lambda item: item[1] == "train"):
            if kind == "train":
                if not trains:
                    trains = made = [Token("train", {})]
                trains[0].cargo, given[name] = trains[0].cargo + loose, trains
            elif kind:
                given[name], loose = loose[: weights[name]], loose[weights[name] :]
            else:
                given[name] = [Token(None, {}) for _ in range(weights[name])]
        for target, formula in step.set.items():
            kind, key = target.split(".")
            for token in (token for token in {*everything, *trains} if token.kind == kind):
                token.values[key] = self.value(formula, known | self.seen([token]))
        job = Job(step, duration, given, everything, made)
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
                unit.is_out, unit.job = True, job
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
        return is_shut or any(unit.job is job and unit.is_down for unit in self.units)

    def instant(self):
        for unit in (unit for unit in self.units if unit.changes_at == self.now):
            failures, unit.is_down = self.net.places[unit.pool].failures, not unit.is_down
            unit.changes_at += (failures.repair if unit.is_down else failures.between).constant
        for job in [job for job in self.jobs if job.left == 0]:
            self.end(job)
        steps = sorted(self.net.transitions.values(), key=lambda step: -step.priority)
        while found := next(((s, *p) for s in steps if (p := self.plan(s))), None):
            self.start(*found)

    def minute(self):
        for step in self.net.transitions.values():
            lapse = step.timetable.lapse if step.timetable else None
            while lapse is not None and self.slot_time(step) + lapse <= self.now:
                self.slot[step.name] += 1
                self.lapsed[step.name] += 1
        for name, tokens in self.tokens.items():
            self.area[name] += len(tokens)
            self.cargo_area[name] += sum(len(token.cargo) for token in tokens)
            out = self.net.places[name].tokens - len(tokens)
            self.on_duty[name] += max(self.size(name), out)
            self.in_use[name] += out - sum(
                u.pool == name and u.is_out and u.is_down for u in self.units
            )
        for job in self.jobs:
            job.left -= not self.is_paused(job)
            for token in job.taken:
                token.worked += not self.is_paused(job)
        self.now += 1

    def run(self, until):
        self.instant()
        while self.now < until:
            self.minute()
            self.instant()
        return self

"""Seeded random nets with the keys for trains and calendars.

All their times are whole minutes and no two transitions share a priority, so that a run is decided
by the sizes and attributes that are drawn. ``rates`` adds what is random in time.
"""

import random

from petri import Arc, Failures, Kind, ListedToken, Net, Place, Slot, Timetable, Transition

PLACES = ("Kyiv", "Lviv", "Odesa")


def random_station(seed, finite=False, rates=False):
    """Trains arrive, go through a few steps, are broken up, formed anew and leave."""
    return _Station(seed, finite, rates).net(f"station {seed}")


def random_depot(seed):
    """Few steps, which choose trains, tracks and engines together, and compete for crews."""
    return _Depot(seed, False, False).net(f"depot {seed}")


class _Station:
    def __init__(self, seed, finite, rates):
        self.draw, self.finite, self.rates = random.Random(seed), finite, rates
        self.extra = random.Random(f"shifts {seed}")  # so that the rest of a net stays as it is
        self.places, self.steps = [], []

    def chance(self, share):
        return self.draw.random() < share

    def period(self):
        begin, length = self.draw.randrange(0, 150), self.draw.randint(5, 60)
        end = begin + length
        day = self.draw.choice(["", "", "Mon ", "Sun-Mon "])
        return f"{day}{begin // 60:02}:{begin % 60:02}-{end // 60:02}:{end % 60:02}"

    def wagon(self):
        return {"to": self.draw.choice(PLACES), "haste": self.draw.randint(0, 2)}

    def place(self, name, kind, capacity=0.15):
        listed = []
        if self.chance(0.2):
            cargo = [self.wagon() for _ in range(self.draw.randint(1, 3))]
            due = {"due": self.draw.randint(0, 120)}
            listed = [ListedToken(due, cargo)] if kind == "train" else cargo
        room = self.draw.randint(1, 3) * (1 if kind == "train" else 4)
        limit = max(room, len(listed)) if self.chance(capacity) else None
        self.places.append(Place(name, capacity=limit, holds=kind, listed=listed))

    def pool(self, name):
        keys = {"tokens": self.draw.randint(1, 2)}
        if self.chance(0.5):
            keys["shifts"] = {self.period(): self.draw.randint(1, 2) for _ in range(4)}
            keys["overtime"] = self.extra.random() < 0.15
        if self.chance(0.4):
            keys["failures"] = Failures(self.draw.randint(8, 50), self.draw.randint(1, 12))
        self.places.append(Place(name, resource=True, **keys))

    def step(self, name, inputs, outputs, durations=("0", "3", "7"), **keys):
        draw = self.draw
        for pool in ("crews", "engines"):
            if self.chance(0.3) and pool not in {*inputs, *outputs}:
                inputs, outputs = {**inputs, pool: 1}, {**outputs, pool: 1}
        if self.chance(0.3):
            keys["closed"] = [self.period() for _ in range(draw.randint(1, 2))]
            keys["at_closing"] = draw.choice(["finish", "pause", "avoid"])
        elif any(place.shifts and place.name in inputs for place in self.places):
            keys["at_closing"] = self.extra.choice(["finish", "finish", "pause", "avoid"])
        if self.chance(0.12) and "timetable" not in keys and "rate" not in keys:
            lapse = draw.choice([None, 0, 4])
            keys["timetable"] = Timetable((draw.randint(0, 9),), draw.randint(5, 20), lapse=lapse)
        if self.chance(0.25):
            keys.setdefault("servers", 1)
        keys.setdefault("duration", draw.choice(durations))
        if self.rates and keys["duration"] != "0" and self.chance(0.5):
            keys["duration"] = f"exponential(1 + ({keys['duration']}))"
        self.steps.append((name, inputs, outputs, keys))

    def train_arc(self):
        return self.draw.choice(
            [
                *(1, 1, 1, Arc(pick="any"), Arc(after=6), Arc(after="2 * train.size")),
                *(Arc(order="0 - train.size"), Arc(due="train.due"), Arc(order="train.due")),
            ]
        )

    def arrivals(self):
        draw, inputs, outputs = self.draw, {}, {"t0": 1}
        if self.finite:
            self.places.append(Place("expected", draw.randint(1, 3), resource=False))
            inputs["expected"] = 1
        if self.chance(0.5):
            slots = [
                Slot(
                    draw.randint(0, 60),
                    f"n{n}",
                    [self.wagon() for _ in range(size)],
                    {"size": size},
                )
                for n, size in enumerate(draw.choices(range(5), k=3))
            ]
            every = draw.choice([None, 40, 70])
            self.step("arrive", inputs, outputs, timetable=Timetable(slots, every, "wagon"))
        elif self.rates and self.chance(0.6):
            self.step("arrive", inputs, outputs, rate={"00:00": 4, "01:00": 1, "02:00": 6})
        else:
            self.step("arrive", inputs, outputs, ("9", "17", "12 + train.size"), servers=1)

    def reception(self):
        """A locomotive may stay with a train from the first step to the hump."""
        draw, lasting = self.draw, ("0", "4", "2 * train.size", "if(train.size > 2, 9, 1)")
        escort = {"engines": 1} if self.chance(0.3) else {}
        self.place("t0", "train")
        self.places.append(Place("t1", holds="train", capacity=draw.choice([None, None, 2])))
        test = draw.choice([None, None, "train.size >= 2", "wagon.to != Lviv"])
        self.step("inspect", {"t0": self.train_arc(), **escort}, {"t1": 1}, lasting, when=test)
        if test and self.chance(0.8):
            other = {"t0": self.train_arc(), **escort}
            self.step("bypass", other, {"t1": 1}, lasting, when=f"not ({test})")
        halves = {"w0": "ceil(train.size / 2)", "w1": "floor(train.size / 2)"}
        wagons = halves if self.chance(0.2) else {"w0": "train.size"}
        inputs = {"t1": self.train_arc(), "room": "train.size"}
        self.step("hump", inputs, {**wagons, **escort}, lasting)

    def sorting(self):
        draw = self.draw
        self.place("w0", "wagon")
        self.place("w1", "wagon")
        self.place("t2", "train")
        some = draw.sample(PLACES, draw.randint(1, 2))
        arc = draw.choice([1, 1, Arc(pick="any"), Arc(order="0 - wagon.haste")])
        hurry = {"wagon.haste": "wagon.haste + 1"} if self.chance(0.3) else None
        self.step("roll", {"w0": arc}, {"w1": 1}, ("0", "1"), when={"to": some}, set=hurry)
        rest = [place for place in PLACES if place not in some]
        if self.chance(0.25):
            inputs = {"w0": 1, "t2": Arc(pick="any")}
            self.step("couple", inputs, {"t2": 1}, when="train.size < 4", reloads="train")
        if self.chance(0.85):
            self.step("divert", {"w0": 1}, {"room": 1, "gone": 1}, when={"to": rest})
        if self.chance(0.3):
            self.step("give_up", {"w1": Arc(after=draw.randint(5, 40))}, {"room": 1, "gone": 1})
        least = draw.randint(1, 3)
        most = draw.choice(
            [least, least + 2, "lookup(wagon.to, ['Kyiv', 'Lviv', 'Odesa'], [3, 4, 5])"]
        )
        keys = draw.choice([{}, {}, {"by": "to"}, {"order": "0 - wagon.haste"}, {"after": 3}])
        batch = Arc(min=least, max=most, timeout=draw.choice([None, 10, 25]), **keys)
        self.step(
            "form",
            {"w1": batch},
            {"t2": 1, "room": "train.size"},
            ("0", "5", "train.size + wagon.haste"),
            set={"train.due": draw.randint(0, 200)},
        )
        leaving = {"gone": "train.size"} if self.chance(0.5) else {}
        self.step("depart", {"t2": self.train_arc()}, leaving, ("0", "6", "train.size"))

    def net(self, name):
        draw = self.draw
        sizes = draw.choice([2, "1..3", {1: 2, 4: 1}])
        kinds = [
            Kind("train", "wagon", sizes, {"due": [0, 30, 90]}),
            Kind("wagon", attributes={"to": PLACES, "haste": {0: 3, 1: 1}}),
        ]
        self.pool("crews")
        self.pool("engines")
        self.places += [
            Place("room", draw.randint(3, 9), resource=True),
            Place("gone", holds="wagon"),
        ]
        self.arrivals()
        self.reception()
        self.sorting()
        ranks = draw.sample(range(len(self.steps)), len(self.steps))
        steps = [
            Transition(step, inputs, outputs, priority=rank, **keys)
            for (step, inputs, outputs, keys), rank in zip(self.steps, ranks, strict=True)
        ]
        return Net(name, self.places, steps, kinds=kinds, time_unit="min")


class _Depot(_Station):
    def pool(self, name):
        draw, shifts = self.draw, {"00:00-24:00": self.draw.randint(0, 2)}
        for _ in range(5):
            shifts[self.period()] = draw.randint(1, 2)
        between = "empirical([11, 29, 47, 83])"  # so that the units do not all fail together
        failures = Failures(between, draw.randint(3, 20)) if self.chance(0.5) else None
        keys = {"shifts": shifts} if self.chance(0.8) else {"tokens": draw.randint(3, 4)}
        self.places.append(Place(name, resource=True, failures=failures, **keys))

    def stock(self, name, kind, count, attribute, **keys):
        draw = self.draw
        listed = [{"to": draw.choice(PLACES), attribute: draw.randint(1, 6)} for _ in range(count)]
        self.places.append(Place(name, holds=kind, listed=listed, **keys))

    def choosing(self, order, **keys):
        how = self.draw.choice([{"pick": "any"}, {"pick": "any"}, {"order": order}, {"by": "to"}])
        return Arc(**how, **keys)

    def work(self, name, source):
        draw, count, tests = self.draw, self.draw.choice([1, 1, 1, 2]), []
        train = self.choosing("0 - train.size", weight=count) if self.chance(0.7) else count
        inputs, outputs, durations = {source: train}, {"done": count}, ["6", "15", "5 * train.size"]
        if self.chance(0.5):
            inputs["tracks"], outputs["tracks"] = self.choosing("track.length"), 1
            tests.append(draw.choice(["track.length >= train.size", "track.to != train.to"]))
            durations.append("4 * track.length")
        if self.chance(0.4):
            need = draw.randint(1, 2)
            inputs["fleet"], outputs["fleet"] = self.choosing("engine.power", weight=need), need
            others = ["engine.power <= track.length"] if "tracks" in inputs else []
            tests.append(draw.choice(["engine.power >= train.size", *others]))
        if self.chance(0.3):
            inputs["room"] = "train.size"
            outputs["room"] = "train.size"
        for pool in ("crews", "engines"):
            if self.chance(0.7):
                inputs[pool] = outputs[pool] = draw.choice([1, 1, 2, 3])
        keys = {"when": " and ".join(tests) or None, "duration": draw.choice(durations)}
        keys["at_closing"] = draw.choice(["finish", "pause", "pause", "avoid"])
        keys["closed"] = [self.period()] if self.chance(0.25) else []
        if self.chance(0.7):
            keys |= {"queue": "line", "priority": draw.choice([10, 10, 11])}
        self.steps.append((name, inputs, outputs, keys))

    def net(self, name):
        draw = self.draw
        self.pool("crews")
        self.pool("engines")
        self.stock("tracks", "track", 4, "length", resource=True)
        self.stock("fleet", "engine", 4, "power", resource=True)
        self.stock("loose", "wagon", 9, "haste")
        self.places += [Place("room", 6, resource=True), Place("gone", holds="wagon")]
        self.places.append(Place("done", holds="train"))
        for number, source in enumerate(("east", "west", "south")):
            self.places.append(Place(source, holds="train"))
            times = Timetable(sorted(draw.sample(range(number, 150, 3), 5)))
            self.steps.append((f"from_{source}", {}, {source: 1}, {"timetable": times}))
            self.work(f"serve_{source}", source)
        batch = self.choosing("0 - wagon.haste", min=draw.randint(1, 2), max=3)
        inputs = {"loose": batch, "tracks": self.choosing("track.length")}
        test = draw.choice(["wagon.to == track.to", "wagon.haste <= track.length"])
        keys = {"when": test, "duration": "9", "servers": 1}
        self.steps.append(("load", inputs, {"gone": "wagon.count", "tracks": 1}, keys))
        self.steps.append(("leave", {"done": 1}, {}, {}))
        ranks = draw.sample(range(len(self.steps)), len(self.steps))
        steps = [
            Transition(step, inputs, outputs, **({"priority": rank} | keys))
            for (step, inputs, outputs, keys), rank in zip(self.steps, ranks, strict=True)
        ]
        kinds = [
            Kind("train", "wagon", "1..4", {"to": PLACES}),
            Kind("wagon", attributes={"haste": [0]}),
        ]
        return Net(name, self.places, steps, kinds=kinds, time_unit="min")

"""Seeded random nets with the keys for trains and calendars.

All their times are whole minutes and no two transitions share a priority, so that a run is decided
by the sizes and attributes that are drawn. ``rates`` adds what is random in time.
"""

import random

from petri import Arc, Failures, Kind, ListedToken, Net, Place, Slot, Timetable, Transition

PLACES = ("Kyiv", "Lviv", "Odesa")


def random_station(seed, finite=False, rates=False):
    """Trains arrive, go through a few steps, are broken up, formed anew and leave."""
    return _Station(random.Random(seed), finite, rates).net(f"station {seed}")


class _Station:
    def __init__(self, draw, finite, rates):
        self.draw, self.finite, self.rates = draw, finite, rates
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

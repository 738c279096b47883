"""Seeded random nets with weights, read arcs, inhibitor arcs and capacities."""

import random

from petri import Net, Place, Transition


def random_net(seed, plain=False, bounded=False):
    """A third keep their token count, so that many have large, recurrent state graphs."""
    draw = random.Random(seed)
    names = [f"p{i}" for i in range(draw.randint(2, 6))]
    keeps = seed % 3 == 0 or bounded
    weights = draw.choice([(1,), (1,), (1, 1, 2), (1, 2, 3)])
    extras = 0 if plain or seed % 2 else 0.2

    def arcs(least, most):
        chosen = draw.sample(names, draw.randint(least, most))
        return {name: draw.choice(weights) for name in chosen}

    places = []
    for name in names:
        tokens = draw.choice((0, 0, 1, 1, 2, 3))
        room = tokens + draw.randint(0, 3) if draw.random() < extras else None
        places.append(Place(name, tokens, room))
    transitions = []
    for i in range(draw.randint(1, 8)):
        inputs, outputs = arcs(draw.random() < 0.95, 2), arcs(draw.random() < 0.9, 2)
        if keeps:
            outputs = dict(zip(draw.sample(names, len(inputs)), inputs.values(), strict=True))
        reads, inhibits = (arcs(1, 1) if draw.random() < extras else {} for _ in range(2))
        transitions.append(Transition(f"t{i}", inputs, outputs, reads=reads, inhibits=inhibits))
    return Net(f"random {seed}", places, transitions)


def random_question(net, seed):
    """The text of a condition."""
    draw = random.Random(seed)

    def atom():
        a, b = draw.sample(list(net.places), 2)
        sign = draw.choice(["<=", ">=", "==", "!=", "<", ">"])
        return draw.choice(
            [
                f"{a} {sign} {draw.randint(0, 3)}",
                f"2 * {a} - {b} {sign} {draw.randint(-1, 4)}",
                f"enabled({draw.choice(list(net.transitions))})",
                "deadlock",
            ]
        )

    shape = draw.choice(["{}", "{} and {}", "not ({} or {})", "{} and not {} or {} and {}"])
    return shape.format(*(atom() for _ in range(4)))


def random_automata(seed, size=4, steps=25):
    """A safe net of automata that move together and read each other, as unfolded nets do."""
    draw = random.Random(seed)
    states = [[f"a{i}_{k}" for k in range(draw.randint(2, 4))] for i in range(size)]
    transitions = []
    for i in range(steps):
        involved = draw.sample(states, draw.choice((1, 2, 2, 3)))
        inputs, outputs = ({draw.choice(own): 1 for own in involved} for _ in range(2))
        transitions.append(Transition(f"t{i}", inputs, outputs))
    places = [Place(name, int(name == own[0])) for own in states for name in own]
    return Net(f"automata {seed}", places, transitions)

"""The order in which nets are made, and the tally of what they show."""

import itertools
import random
import time
from collections import Counter, defaultdict
from typing import NamedTuple

import petri
from tests.edges.edits import distance, edited, edits_of
from tests.edges.keys import edges_of
from tests.edges.oracle import TIME_LIMIT, Finding, Trial, crash
from tests.edges.skeletons import SKELETONS
from tests.edges.values import TOPICS
from tests.edges.writing import as_yaml

#: How readily two edits are put so many arcs apart. At 2 are steps that share a place.
_NEARNESS = {0: 8, 1: 3, 2: 1}
#: The placings of a pair that are looked at for each one wanted, before the pair is given up.
_TRIES = 12


def _topics_of(edge):
    return {topic for topic, keys in TOPICS.items() if edge.name in keys.split()}


class Case(NamedTuple):
    """A net that shows a finding, and the edits that made it of its skeleton."""

    finding: Finding
    skeleton: str
    edits: tuple
    net: dict

    @property
    def keys(self):
        return " + ".join(sorted(edit.edge.name for edit in self.edits)) or self.skeleton

    def __str__(self):
        lines = [f"{self.finding.kind}: {self.finding.detail}"]
        lines += [f"in {self.skeleton}, {edit}" for edit in self.edits]
        return "".join(f"# {line}\n" for line in lines) + as_yaml(self.net)


class Sweep:
    """Makes nets in ``folder`` and tries them. ``cases`` has the findings by kind and keys."""

    def __init__(self, folder, seed=0, thorough=False, time_limit=TIME_LIMIT):
        self.folder, self.seed = folder, seed
        self.thorough, self.time_limit = thorough, time_limit
        self.edges = edges_of(petri.schema())
        self.edits = [edits_of(edge) for edge in self.edges]
        self.counts, self.cases = Counter(), defaultdict(list)
        self.began = time.monotonic()
        self._numbers = itertools.count()
        self._bears, self._kinds_of = {}, {}
        self._seen = {self.load(net).digest for net in SKELETONS.values()}
        self._unchanged = set(self._seen)

    def load(self, net):
        """Each net gets a new file name, so that petri cannot take it for one read before."""
        path = self.folder / f"net{next(self._numbers)}.yaml"
        path.write_text(as_yaml(net), encoding="utf-8")
        try:
            return petri.load(path)
        finally:
            path.unlink()

    def _chosen(self, key):
        return [n for n, edge in enumerate(self.edges) if key in (None, edge.name)]

    def singles(self, key=None, part=(0, 1)):
        """Every edge value at every site, alone. Each value has a turn before any has its next."""
        draw = random.Random(self.seed)
        lists = [draw.sample(self.edits[n], len(self.edits[n])) for n in self._chosen(key)]
        draw.shuffle(lists)
        in_turns = [(edit,) for turn in itertools.zip_longest(*lists) for edit in turn if edit]
        in_turns.sort(key=lambda edits: not edits[0].edge.is_paired)
        return in_turns[part[0] :: part[1]]

    def pairs(self, key=None, part=(0, 1), depth=1):
        """Every pair of edge values, in a seeded order, each at up to ``depth`` pairs of sites."""
        chosen = set(self._chosen(key))
        paired = [n for n, edge in enumerate(self.edges) if edge.is_paired]
        numbers = itertools.combinations_with_replacement(paired, 2)
        pairs = [pair for pair in numbers if chosen.intersection(pair)]
        random.Random(self.seed).shuffle(pairs)
        topics = [_topics_of(edge) for edge in self.edges]
        pairs.sort(key=lambda pair: topics[pair[0]].isdisjoint(topics[pair[1]]))
        for one, other in pairs[part[0] :: part[1]]:
            placings = self._placings(one, other)[: _TRIES * depth]
            bearing = (pair for pair in placings if all(map(self._bears_alone, pair)))
            yield from itertools.islice(bearing, depth)

    def _placings(self, one, other):
        """Where two edge values can stand near each other, in a random order that favours near."""
        draw, ranked = random.Random(f"{self.seed} {one} {other}"), []
        for first, second in itertools.product(self.edits[one], self.edits[other]):
            if first.site.skeleton != second.site.skeleton:
                continue
            is_one_key = first.site is second.site and first.edge.key == second.edge.key
            nearness = _NEARNESS.get(distance(first.site, second.site))
            if nearness and not is_one_key:
                ranked.append((draw.expovariate(nearness), first, second))
        ranked.sort(key=lambda entry: entry[0])
        return [(first, second) for _, first, second in ranked]

    def _bears_alone(self, edit):
        """Whether the edit loads and changes the net. If not, `singles` has all that it shows."""
        if id(edit) not in self._bears:
            try:
                digest = self.load(edited(edit.site.skeleton, [edit])).digest
                self._bears[id(edit)] = digest not in self._unchanged
            except petri.PetriError:
                self._bears[id(edit)] = False
            except Exception:
                self._bears[id(edit)] = True  # so that the traceback is met again, and reported
        return self._bears[id(edit)]

    def kinds_shown(self, net):
        """The findings of a thorough trial by their kinds, outside the tally."""
        try:
            findings = Trial(self.load(net), True, self.time_limit).findings()
        except petri.PetriError:
            findings = []
        except Exception as error:
            findings = [crash(error)]
        return {finding.kind: finding for finding in findings}

    def try_net(self, edits):
        """Try the net with these edits, and return the cases that are the first of their group."""
        skeleton = edits[0].site.skeleton
        net, first = edited(skeleton, edits), []
        for finding in self._findings(net):
            case = self._simplest(Case(finding, skeleton, edits, net))
            group = self.cases[case.finding.kind, case.keys]
            if not group:
                first.append(case)
            group.append(case)
        return first

    def _findings(self, net):
        self.counts["made"] += 1
        try:
            loaded = self.load(net)
        except (petri.InputError, petri.LimitError):
            return []
        except Exception as error:
            return [crash(error)]
        self.counts["load"] += 1
        if loaded.digest in self._seen:
            return []
        self._seen.add(loaded.digest)
        trial = Trial(loaded, self.thorough, self.time_limit)
        findings = trial.findings()
        self.counts.update(trial.promises)
        self.counts["new"] += 1
        self.counts["checked"] += trial.was_checked
        self.counts["refused later"] += trial.refusal is not None
        self.counts["with findings"] += bool(findings)
        return findings

    def _simplest(self, case):
        """The case with as few of its edits as show the same kind of finding."""
        fewer = [(), *((edit,) for edit in case.edits if len(case.edits) > 1)]
        for edits in fewer:
            net = edited(case.skeleton, edits)
            text = as_yaml(net)
            if text not in self._kinds_of:
                self._kinds_of[text] = self.kinds_shown(net)
            finding = self._kinds_of[text].get(case.finding.kind)
            if finding:
                return Case(finding, case.skeleton, edits, net)
        return case

    def tally(self):
        counts, seconds = self.counts, time.monotonic() - self.began
        promises = ("jam", "jam, but for starvation", "deadlock", "quasi_live", "bound")
        return (
            f"{counts['made']} nets in {seconds:.0f} s, {counts['made'] / seconds:.1f} a second. "
            f"{counts['load']} load, and {counts['new']} of those differ from all before.\n"
            f"A run or the unfolding refused {counts['refused later']}. "
            f"{counts['checked']} went to the provers, and were promised: "
            + "; ".join(f"{name} {counts[name]}" for name in promises)
            + f".\n{counts['with findings']} nets have findings, in {len(self.cases)} groups."
        )

    def smallest(self):
        """The shortest net of each group, with the size of the group, in order of kinds."""
        for _, cases in sorted(self.cases.items()):
            yield min(cases, key=lambda case: len(as_yaml(case.net))), len(cases)

    def report(self):
        """One net for each kind of finding and pair of keys, and then the tally."""
        parts = [f"=== {case.keys} ({count} nets)\n{case}" for case, count in self.smallest()]
        return "\n".join([*parts, self.tally()])

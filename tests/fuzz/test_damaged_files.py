"""A quick, seeded stand-in for the fuzzer: damaged input is read or refused, and never crashes."""

import random

import pytest

import petri
from petri._support.bundled import bundled_files
from tests.formats.test_other_tools import PROJECT
from tests.fuzz.targets import TARGETS, parse

SEEDS = {
    "lola": b"PLACE a, b; MARKING a: 2; TRANSITION t CONSUME a: 1; PRODUCE b: 2;",
    "ndr": b"p 1 2 a 1 n\nt 5 6 t c 0 -3 n {x} s\ne a t ?1 n\ne t 0.1 9 a 0.2 9 2 n\nh n",
    "pnpro": PROJECT.encode(),
    "table": b"train;arrival;wagon\r\n1;18.12.2026 05:18;1,5\r\n;;2\r\n2;23:40;3\r\n",
    "expression": b"if(a > 1, sum(b * 2) / item(t.x, 1), mean(5 + gamma(4, a ^ 2)))",
    "condition": b"deadlock and (2 a + b >= 3 or not enabled(t))",
    "yaml": bundled_files("nets")["small_yard"].read_bytes(),
}
SCRAPS = [b"", b"-", b"0", b"9" * 30, b"(", b"{", b"<", b'"', b"&", b"\n", b"\xff", b":", b"1e999"]


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input_is_read_or_refused(target, tmp_path):
    whole = SEEDS.get(target)
    if whole is None:
        file = tmp_path / {"pnml": "seed.pnml", "tina": "seed.net"}[target]
        whole = petri.convert("small_yard", file).files[0].read_bytes()
    assert parse(target, whole, tmp_path) is not None
    chance, refused = random.Random(1), 0
    for _ in range(150):
        at = chance.randrange(len(whole))
        damaged = whole[:at] + chance.choice(SCRAPS) + whole[at + chance.randrange(8) :]
        refused += parse(target, damaged, tmp_path) is None
    assert 0 < refused < 150

"""Working out a formula on the tokens in hand, compiled: a stack machine."""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.state import Array, Record, State
from petri.simulation.kernel.streams import draw_term


@routine
def sample(s: State, run: Record, term: int) -> float:
    """One draw of a term, from the run's scratch stream."""
    return s.terms[term].scale * draw_term(s, run, s.terms[term])


@step
def _position(tables: Array, first: int, end: int, key: float) -> int:
    """The first of some sorted rows whose point is at least ``key``."""
    while first < end:
        middle = (first + end) >> 1
        if tables[middle, 0] < key:
            first = middle + 1
        else:
            end = middle
    return first


@step
def _of_one(sign: int, x: float) -> float:
    if sign == g.NOT:
        return np.float64(not _is_true(x))
    if sign == g.ABS:
        return abs(x)
    if sign == g.CEIL:
        return np.ceil(x - 5e-10)
    if sign <= g.ROUND:
        return np.floor(x + (0.5 if sign == g.ROUND else 5e-10))
    return np.sqrt(x) if sign == g.SQRT else np.exp(x) if sign == g.EXP else np.log(x)


@step
def _is_true(x: float) -> bool:
    return (x > 0) | (x < 0)


@step
def _arithmetic(sign: int, x: float, y: float) -> float:
    if sign <= g.MINUS:
        return x + y if sign == g.PLUS else x - y
    if sign <= g.OVER:
        return x * y if sign == g.TIMES else x / y
    return x // y if sign == g.WHOLE else x % y if sign == g.REST else x**y


@step
def _of_two(sign: int, x: float, y: float) -> float:
    if sign <= g.POWER:
        return _arithmetic(sign, x, y)
    if sign <= g.AT_MOST:
        return np.float64(x < y if sign == g.LESS else x <= y)
    if sign <= g.AT_LEAST:
        return np.float64(x > y if sign == g.MORE else x >= y)
    if sign <= g.OTHER:
        return np.float64((x == y) == (sign == g.SAME))
    if sign <= g.OR:
        return np.float64(_is_true(x) & _is_true(y) if sign == g.AND else _is_true(x) | _is_true(y))
    return x if (x < y) == (sign == g.MIN) or x != x else y


@step
def _from_rows(tables: Array, code: Record, x: float) -> float:
    """The functions on a list, whose rows run from ``code.index`` to ``code.value``."""
    first, end = code.index, np.int64(code.value)
    at = _position(tables, first, end, x)
    is_there = at < end and tables[at, 0] == x
    if code.sign == g.AMONG:
        return np.float64(is_there or x != x)
    if code.sign == g.LOOKUP:
        return tables[at, 1] if is_there else math.nan
    at = min(max(at, first + 1), end - 1)
    slope = (tables[at, 1] - tables[at - 1, 1]) / (tables[at, 0] - tables[at - 1, 0])
    return tables[at - 1, 1] + slope * (x - tables[at - 1, 0])


@routine
def _drawn(s: State, run: Record, term: int, a: float, b: float, c: float) -> float:
    """A draw whose arguments come from the tokens. Bad ones give NaN."""
    shape = s.terms[term]
    shape.a, shape.b, shape.c = a, b, c
    return sample(s, run, term) if abs(a) < math.inf and 0 <= b < math.inf and c == c else math.nan


@routine
def _run(s: State, run: Record, program: int) -> float:
    stack, top = s.stack, -1
    while True:
        code = s.code[program]
        sign = code.sign
        program += 1
        if sign == g.END:
            return stack[0]
        if sign <= g.TERM:
            top += 1
            if sign == g.VALUE:
                stack[top] = code.value
            elif sign == g.ATTRIBUTE:
                stack[top] = s.values[s.sorts[code.index].cell, np.int64(code.value)]
            elif sign == g.TERM:
                stack[top] = sample(s, run, code.index)
            else:
                sort = s.sorts[code.index]
                stack[top] = sort.sized if sign == g.SIZE else sort.count
        elif sign == g.AMONG or sign >= g.LOOKUP:
            stack[top] = _from_rows(s.tables, code, stack[top])
        elif sign < g.AMONG:
            stack[top] = _of_one(sign, stack[top])
        elif sign <= g.MAX:
            top -= 1
            stack[top] = _of_two(sign, stack[top], stack[top + 1])
        else:
            top -= 2
            if sign == g.IF:
                stack[top] = stack[top + 1] if _is_true(stack[top]) else stack[top + 2]
            else:
                stack[top] = _drawn(s, run, code.index, stack[top], stack[top + 1], stack[top + 2])


@step
def value_of(s: State, run: Record, program: int) -> float:
    """Run a program."""
    if s.code[program].sign == g.VALUE and s.code[program + 1].sign == g.END:
        return s.code[program].value
    return _run(s, run, program)


@step
def holds(s: State, run: Record, program: int) -> bool:
    """Whether a condition is met. No program is no condition."""
    return program == 0 or _is_true(value_of(s, run, program))


@routine
def fail(s: State, run: Record, fault: int, index: int, value: float) -> None:
    """End the run, because a transition has met a value that it cannot work with."""
    scene = s.scene[0]
    if not scene.fault:
        scene.fault, scene.fault_step, scene.fault_value = fault, index, value
    run.overflowed, run.pause_at = 1, 0


@routine
def amount_of(s: State, run: Record, index: int, program: int) -> int:
    """A number of tokens."""
    value = value_of(s, run, program)
    whole = np.floor(value + 0.5)
    if 0 <= whole <= 1e15 and abs(value - whole) <= 1e-9:
        return np.int64(whole)
    fail(s, run, g.BAD_AMOUNT, index, value)
    return 0

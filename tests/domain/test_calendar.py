"""The calendar, against a plain list of its cycles."""

import math
from random import Random

import pytest
from pytest import approx

from hybridjrp.domain.calendar import Calendar

DAY = 1 / 365


@pytest.mark.parametrize("seed", range(30))
def test_a_calendar_agrees_with_the_list_of_its_cycles(seed):
    random = Random(seed)
    unit = random.choice((0, 1, 7))
    listed = random.sample(range(2, 90), random.randint(not unit, 4))
    calendar = Calendar.of([f"{days}d" for days in listed], f"{unit}d" if unit else None)
    cycles = {*listed, *(range(unit, 400, unit) if unit else ())}
    intervals = {cycle * every for cycle in cycles for every in range(1, 200)}
    for days in (half / 2 for half in range(1, 300)):
        below, above = [each for each in cycles if each <= days], [each for each in cycles if each >= days]
        assert calendar.allows(days * DAY) == (days in cycles)
        near = {*sorted(below)[-1:], *sorted(above)[:1]}
        assert calendar.near(days * DAY) == approx([each * DAY for each in sorted(near)])
        longest = max((each for each in intervals if each <= days), default=0)
        assert (calendar.longest_interval(days * DAY, nested=True) or 0) == approx(longest * DAY)
    assert calendar.allows(min(cycles) * DAY * (1 + 1e-10)) and not calendar.allows(min(cycles) * DAY * (1 + 1e-8))


@pytest.mark.parametrize("cycle", [1e-9, 0.1234, math.pi * 1e6])
def test_with_no_cycles_named_any_will_do(cycle):
    calendar = Calendar.of(None)
    assert calendar.allows(cycle) and calendar.near(cycle) == [cycle]
    assert calendar.longest_interval(cycle, nested=True) == calendar.longest_interval(cycle, nested=False) == cycle
    assert calendar.intervals(cycle, 2 * cycle, nested=True, most=1000) is None

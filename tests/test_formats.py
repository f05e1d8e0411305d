"""Files saved by a release must open whole in every later one. Never edit those in formats/; add new ones."""

import json
from pathlib import Path

import pytest

import hybridjrp
from hybridjrp.writing.instances import instance_json

FORMATS = Path(__file__).parent / "formats"


def test_an_instance_of_format_1_opens_whole():
    path = FORMATS / "instance-1.json"
    assert json.loads(instance_json(hybridjrp.read(path))) == json.loads(path.read_text())


def test_a_result_of_format_1_opens_and_prices_as_it_was_saved():
    instance = hybridjrp.read(FORMATS / "instance-1.json")
    priced = hybridjrp.evaluate(instance, hybridjrp.read_plan(FORMATS / "result-1.json", instance))
    assert priced.feasible
    assert priced.cost == pytest.approx(json.loads((FORMATS / "result-1.json").read_text())["cost"], rel=1e-12)

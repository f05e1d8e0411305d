"""Files saved by a release must open whole in every later one. Never edit those in formats/; add new ones."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import hybridjrp
from hybridjrp.studies.digests import data_digest
from hybridjrp.writing.instances import instance_json

FORMATS = Path(__file__).parent / "formats"


def test_an_instance_of_format_1_opens_whole():
    path = FORMATS / "instance-1.json"
    assert json.loads(instance_json(hybridjrp.read(path))) == json.loads(path.read_text())


@pytest.mark.parametrize("name", ["instance-1.xlsx", "instance-1", "instance-1-flat.csv"])
def test_the_tables_of_format_1_hold_the_same_instance(name):
    whole, notices = hybridjrp.read(FORMATS / "instance-1.json"), []
    expected = replace(whole, conflicts=()) if "flat" in name else whole
    assert hybridjrp.read(FORMATS / name, notice=notices.append) == expected
    assert not any("gnored" in notice for notice in notices)


@pytest.mark.parametrize("name", ["free-1.xlsx", "free-1", "free-1-flat.csv"])
def test_the_tables_of_format_1_keep_a_price_of_zero_and_a_very_long_lead_time(name):
    offers = hybridjrp.read(FORMATS / name).offers
    assert [(offer.supplier, offer.price, offer.lead_time) for offer in offers] == [
        ("Gift", 0, "4y"),
        ("Acme", 2, None),
    ]


def test_the_template_of_format_1_opens_whole():
    whole = hybridjrp.read(FORMATS / "instance-1.json")
    expected = replace(whole, offers=whole.offers[:-1], conflicts=(), cycles="weeks")
    assert hybridjrp.read(FORMATS / "template-1.xlsx") == expected


@pytest.mark.parametrize("name", ["result-1.json", "evaluation-1.json", "plan-1.csv", "plan-1.xlsx"])
def test_a_plan_of_format_1_opens_and_prices_as_it_was_saved(name):
    instance, saved = hybridjrp.read(FORMATS / "instance-1.json"), json.loads((FORMATS / "result-1.json").read_text())
    plan = hybridjrp.read_plan(FORMATS / name, instance)
    priced = hybridjrp.evaluate(instance, plan)
    assert priced.feasible and plan.policy == "nested"
    assert priced.cost == pytest.approx(saved["cost"], rel=1e-12)
    lines = [line for group in saved["plan"]["groups"] for line in group["lines"]]
    assert {(x.item, x.supplier, x.annual_quantity, x.every) for group in plan.groups for x in group.lines} == {
        (x["item"], x["supplier"], x["annual_quantity"], x["every"]) for x in lines
    }


def test_data_keeps_the_digest_that_saved_studies_have_for_it():
    assert data_digest(hybridjrp.read(FORMATS / "instance-1.json")) == "124bc2036b2610ad"

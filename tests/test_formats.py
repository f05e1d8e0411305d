"""Files saved by a release must open whole in every later one. Never edit those in formats/; add new ones."""

import csv
import json
from dataclasses import astuple, replace
from pathlib import Path

import pytest

import hybridjrp
from hybridjrp.studies.digests import data_digest
from hybridjrp.writing.instances import instance_json

FORMATS = Path(__file__).parent / "formats"


@pytest.mark.parametrize("name", ["instance-1.json", "terms-1.json"])
def test_an_instance_of_format_1_opens_whole(name):
    path = FORMATS / name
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


@pytest.mark.parametrize("name", ["terms-1.xlsx", "terms-1"])
def test_tables_with_terms_risk_and_dates_hold_the_same_instance(name):
    assert hybridjrp.read(FORMATS / name, start="2027-01-04") == hybridjrp.read(FORMATS / "terms-1.json")


@pytest.mark.parametrize("name", ["terms-1-result.json", "terms-1-plan.csv", "terms-1-plan.xlsx"])
def test_a_dated_plan_keeps_its_price_and_its_dates(name):
    instance = hybridjrp.read(FORMATS / "terms-1.json")
    plan, saved = (
        hybridjrp.read_plan(FORMATS / name, instance),
        json.loads((FORMATS / "terms-1-result.json").read_text()),
    )
    assert hybridjrp.evaluate(instance, plan).cost == pytest.approx(saved["cost"], rel=1e-9)
    lines = [line for group in saved["plan"]["groups"] for line in group["lines"]]
    assert {key: str(day) for key, day in plan.dates.first_orders.items()} == {
        (line["item"], line["supplier"]): line["first_order"] for line in lines
    }


def test_saved_orders_open_as_open_orders():
    with open(path := FORMATS / "terms-1-orders.csv", encoding="utf-8-sig") as file:
        saved = [(x["item"], x["supplier"], float(x["quantity"]), x["arrival_date"]) for x in csv.DictReader(file)]
    coming = hybridjrp.read(FORMATS / "terms-1.json", open_orders=path).open_orders
    assert saved and list(map(astuple, coming)) == saved


def test_data_keeps_the_digest_that_saved_studies_have_for_it():
    assert data_digest(hybridjrp.read(FORMATS / "instance-1.json")) == "124bc2036b2610ad"

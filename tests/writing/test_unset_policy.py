"""`plan` and `solve` have different defaults, so a policy that nobody chose must not turn into a chosen one."""

import pickle
from dataclasses import replace

import pytest

from hybridjrp import Instance, Item, Offer, Supplier, read
from hybridjrp.domain.instance import with_rules
from hybridjrp.studies.digests import data_digest
from hybridjrp.writing.instances import write_instance
from hybridjrp.writing.template import write_template

UNSET = Instance((Item("a", 10),), (Supplier("S", 5),), (Offer("a", "S", 2),), holding_rate=0.2)
FORMS = ("data.json", "data.xlsx", "data.csv", "folder")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("policy", [None, "direct", "nested"])
def test_converting_keeps_whether_the_policy_was_chosen(tmp_path, form, policy):
    write_instance(replace(UNSET, policy=policy) if policy else UNSET, tmp_path / form)
    again = read(tmp_path / form)
    assert (again.policy, again.policy_is_set) == (policy or "direct", policy is not None)
    assert read(tmp_path / form, policy="direct").policy_is_set


def test_copies_keep_it_unset_and_the_digest_does_not_see_it():
    for copy in (replace(UNSET, name="x"), with_rules(UNSET, cycles="weeks"), pickle.loads(pickle.dumps(UNSET))):
        assert copy.policy == "direct" and not copy.policy_is_set
    chosen = with_rules(UNSET, policy="direct")
    assert chosen.policy_is_set and data_digest(chosen) == data_digest(UNSET)


@pytest.mark.parametrize("form", FORMS)
def test_the_template_chooses_no_policy_and_no_calendar(tmp_path, form):
    write_template(tmp_path / form)
    example = read(tmp_path / form)
    assert not example.policy_is_set and example.cycles is None

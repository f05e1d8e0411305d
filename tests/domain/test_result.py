import pickle
from dataclasses import asdict, replace

from shop import INSTANCE, PLAN, RESULT

from hybridjrp import Plan, evaluate
from hybridjrp.reporting.content import Report

PRICED = evaluate(INSTANCE, PLAN)
SOLVED = replace(RESULT, _priced=(INSTANCE, PRICED))


def test_a_report_takes_the_solvers_evaluation():
    assert Report(INSTANCE, SOLVED.plan, SOLVED).evaluation is PRICED


def test_another_instance_or_plan_is_priced_afresh():
    dearer = replace(INSTANCE, offers=tuple(replace(offer, price=offer.price + 1) for offer in INSTANCE.offers))
    assert Report(dearer, SOLVED.plan, SOLVED).evaluation.costs.purchase == 1950 + 650
    empty = Plan(())
    assert not Report(INSTANCE, empty, SOLVED).evaluation.feasible
    assert not Report(INSTANCE, empty, replace(SOLVED, plan=empty)).evaluation.feasible


def test_the_evaluation_is_no_part_of_the_result():
    assert (SOLVED, repr(SOLVED), asdict(SOLVED)) == (RESULT, repr(RESULT), asdict(RESULT))
    assert vars(pickle.loads(pickle.dumps(SOLVED))) == vars(RESULT)

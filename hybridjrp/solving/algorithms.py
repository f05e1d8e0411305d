"""What each algorithm runs, in order. Each argument of `run` gets a thread, or they take turns on one core."""

from itertools import chain

from hybridjrp.plumbing.tasks import Task
from hybridjrp.solving.hybrid.stages import Stages


def auto(s: Stages) -> None:
    """The search and the proof side by side. Whichever ends first helps the other."""
    s.prove_before_compiling()

    def further(thread: int) -> Task:
        if thread % 3:  # two in three work on the tree first
            yield from s.branch()
        yield from s.evolve_apart(thread)

    s.run(chain(s.evolve(), s.branch()), chain(s.relax(), s.sharpen(), s.prove(), s.assist()), further=further)


def ide(s: Stages) -> None:
    """The search on every core, with the relaxation for a bound and a guide."""
    s.run(s.evolve(), chain(s.relax(), s.sharpen(), s.assist()), further=s.evolve_apart)


def exact(s: Stages) -> None:
    """The MILP in HiGHS, with one run of the local search for a plan to beat."""
    s.prove_before_compiling()
    s.run(s.anneal_once(), chain(s.relax(), s.sharpen(), s.prove(tree=False)))


def bound(s: Stages) -> None:
    """As `auto`, but it ends with the proof."""
    s.prove_before_compiling()
    proving = chain(s.relax(), s.sharpen(), s.prove(), s.stop())
    s.run(chain(s.evolve(), s.branch()), proving, further=lambda _: s.branch())


ALGORITHMS = {algorithm.__name__: algorithm for algorithm in (auto, ide, exact, bound)}

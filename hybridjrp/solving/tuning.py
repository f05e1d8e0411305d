"""The solver's tuning constants, each with its reason. None of them can make a bound false or a plan infeasible.

An *entry* is one cost in the table: a portion in a segment.
"""

from typing import NamedTuple

from hybridjrp.domain.result import PROOF_GAP

# The clock

FINISHING = 5e-5  # seconds an item, kept back for pricing the plan and its comparisons
REPAIRING = 2.5e-4  # seconds more where there are order terms, which the rule of thumb may break
QUICKLY_COMPARED = 3_000  # items: after Ctrl-C, a larger plan goes without its comparisons
ASSURED_SECONDS = 1.5  # of work, once the code is loaded, that no time limit can take from a first searched plan
ASSURED_PORTIONS = 20_000  # on a larger catalogue those seconds would not be enough
HEAD_START = 5.0  # seconds for HiGHS on a tiny instance before a first compilation, which takes twice that
LISTING_TIME, LEAST_LISTING = 0.4, 0.5  # of the time limit, and at least so many seconds, for listing splits
ROOT_TIME = 0.95  # of the time left: the relaxation's last steps are its best, so it must get to take them
BASELINE_BOUND_TIME = 0.15  # of the time limit: the paper's algorithms are there to be watched, not bounded
MILP_TURN = 0.6  # of the time left, for a MILP that shares its core with the search
SWAPS, SWAPPING_WORK = 4_000, 30_000_000  # for a small set of suppliers; and swaps times sources: a second or so
COVER_TIME = 0.5  # of the time left, for a set of suppliers within a tight limit
EXPLAINING_SECONDS, ELASTIC_ENTRIES = 10.0, 60_000  # at most, for the smallest change that gives a plan
QUICK_PROOF = 1.5  # seconds that `plan` spends on a proof, though it has reached its gap
GAIN, PATIENT_SECONDS = 0.05, 6.0  # `plan` ends once it has not closed so much of the gap for so long, or half its run
WASTE_SECONDS = 20.0  # or so long, for the first gain from a MILP that prices all the waste

# Allocations and grids

ALLOCATIONS_IN_ALL, ALLOCATIONS_AN_ITEM = 1_500_000, (40, 6000)  # the items share this memory; past it, one is unlisted
ORDER_TERMS_ALLOCATIONS = 50  # none can be ruled out there, and an unlisted item's bound is nearly as good
HOPELESS_CHOICE = 12  # sources: with more both needed and to spare, an item is unlisted without a try
PLAIN_PYTHON = 8_000  # entries that are priced sooner in Python than the kernels compile
RATIOS = (1.04, 1.06, 1.09, 1.13, 1.2, 1.35, 1.6)  # between a grid's cycles; they err by 0.02% to 2.8%
COARSE_RATIO, FINEST_RATIO = 1.2, 1.03  # a proof starts no coarser; and adds single cycles rather than go finer
MOST_SEGMENTS = 400  # of a first grid, whatever the range of cycles
GRID_ERROR = 1 / 8  # of a gap: a grid that errs by less is not what keeps it open
ENTRIES_A_SECOND, MOST_ENTRIES = 200_000, 30_000_000  # of the time limit; and what fits in about a gigabyte
UNLISTED_ENTRY = 4  # further entries that one of an unlisted item counts as: its linking duals slow each step so much
CALENDAR_ENTRIES, CALENDAR_ORDERS = 12_000_000, 500_000  # past these, an endless calendar's long cycles become ranges
CALENDAR_CYCLES = (60, 4000)  # over a year of weeks at least, and over ten years of days at most
CALENDAR_YEARS = 10  # worth of cycles at most: one slow item must not give every supplier decades of weeks
FEW_ITEMS = 12  # so few can afford many rounds of splitting ranges
PIECES, NEAR_PIECES = 16, 1_000  # into which a range of cycles is split once it is used, and the ranges around it
STOCK_MULTIPLES = 2_000  # tried on each side of a line's best without safety stock and waste; then a bound stands in
MEMO_ENTRIES, MEMO_STEPS = 20_000_000, 4_000  # of a fill rate's safety times: in all, and for one tier
BIG_M = 1e4  # times the cost of all items alone: what the search charges for a broken rule
ORDER_TERMS_REACH = 2  # times further than other items' cycles: terms on orders can make a long cycle the lesser evil

# The Lagrangian bound


class StepSchedule(NamedTuple):
    """So many steps, shrinking from `first` to `last` times an item's gain."""

    steps: int
    first: float
    last: float


# How multipliers move. Tried on the generated kinds and on facility location; none is sensitive within 2x.
POLYAK = 1.0  # of the step that would reach the cutoff, were the bound linear
MEMORY = 0.05  # of `mean_open` is the last step's: about the last twenty count
DEFLECTION = 0.15  # of the direction is the last subgradient, which alone would zigzag
EVENNESS = 0.2  # of the mean gain is added to each item's scale, so that one with no gain can move
SPLIT_STEP = 3.0  # times a dual price's step: the portions of a split must keep up with their item
IDLE_SHARE = 0.5  # of a portion's part of the demand is added to its gain share's scale, to get it off 0
MOST_ORDERS = 1.5  # that a portion counts as being on: on a fine grid, dozens open at once
MOST_SHARE_STEP = 1.0  # the longest step of a gain share, which takes it to about 0
ORDER_TERMS_STEP = 6.0  # times that again for linking duals under order terms, which must cover orders' costs
SOURCE_STEP = 4.0  # times a dual price's step: any slower, and a supplier opens dozens of like orders
# Each starts where the last ended. The first is enough where the relaxation is whole, and gives an early guide.
ROOT = (StepSchedule(150, 0.3, 0.005), StepSchedule(600, 0.1, 0.001), StepSchedule(2400, 0.05, 0.0003))
LARGE_ROOT = (*ROOT[:2], StepSchedule(12_000, 0.04, 0.0002))  # where nodes would take too long to raise the bound
WORTH_ANOTHER = 0.15  # of the gap: a schedule that closes less is the last
NODE = StepSchedule(70, 0.07, 0.005)  # fewer steps cannot follow the closing of a supplier; more save few nodes
PATIENT_NODE = StepSchedule(300, 0.05, 0.001)  # for a node that is still short of its parent's bound
NOTICEABLE_LOSS = 0.1  # of the gap that is left: a node that is short by less does better to branch
FIRST_GAIN = 0.05  # of an item's order cost alone: a guess at its part of a shared one
QUICK_ROUNDING = 1_000_000  # entries: a smaller table is rounded after each batch of steps
STEPS_A_CALL, ENTRIES_A_CALL = 50, 50_000_000  # between looks at the clock and the cutoff: a twentieth of a second
CONFLICT_STEPS = 3_000  # enough for a dozen items that conflict in any way
SPAN_MARGIN = 0.5  # of a row's gain: its credit can move so far before the segments where it gains are sought again
ORDER_DUAL_STEPS, ORDER_DUAL_ERROR = 12, 1e-3  # to find one; enough once within this share of what it adds
FIRST_ORDER_DUAL = 0.05  # of the goods' value, or of a truck's cost
ALL_ORDERS_EVERY, ALL_ORDERS_ENTRIES = 8, 300_000  # steps after which a small table prices shut orders' terms too
FRACTIONAL_SUPPLIER = 0.05  # one that is used less often, or left out less often, is not branched on first

# The knapsacks of unlisted items

KNAPSACKS = StepSchedule(400, 0.3, 0.02)  # of a multiplier; twice the steps gain a tenth of what is left
KNAPSACK_HEAT = (0.01, 0.001)  # of an item's cost: segments this near its best count as used
KNAPSACK_WORK, KNAPSACK_ENTRIES_A_CALL = 60_000_000, 50_000  # entries, in all and between looks at the clock
KNAPSACK_TIME = 0.5  # of the time left
FIRST_MULTIPLIER, IDLE_MULTIPLIER = 0.01, 0.05  # of the mean: added at the start, and to each step's scale
IDLE_ORDER = 0.01  # an order that is used less than this moves its multipliers more slowly
KNAPSACK_STEPS = 1_000  # enough to choose half a dozen of thirty; with many more, the last line matters little

# Proofs

CLOSE = PROOF_GAP / 5  # a plan is as good as proven once nothing is cheaper by this share
NEARLY_WHOLE = 0.02  # of an order: a node that is no more fractional gains nothing by branching
TREE_ENTRIES, SHARED_TREE_ENTRIES = 6_000_000, 3_000_000  # a node then takes a second; each thread copies the table
TREE_BYTES = 1_000_000_000  # for open nodes
FIRST_NODES = 16  # after these, a tree has stalled if doubling its nodes does not halve its gap
PROBING_NODES = 200  # before a MILP, they rule out most orders
NARROW_GAP, NARROW_MILP = 3e-4, 40_000  # such a gap is mostly the subgradient's own error, which the simplex has not
SMALL_MILP = 3_000  # variables: HiGHS solves these sooner than probing would shrink them
VARIABLES_A_SECOND, MOST_VARIABLES = 2_000, 300_000  # of the time limit: HiGHS would not get through a larger root
SHORTLIST_ENTRIES = 6_000_000  # that the shortlist can sift in memory
IN_PROCESS = 2_500  # variables: HiGHS can go many seconds without a look at the clock on a larger MILP
REPEATABLE_WORK, REPEATABLE_MILP_NODES = 3_000_000_000, 20_000  # entries times steps, and nodes: some seconds a round
CROWD_REACH = 0.4  # in the logarithm of the cycle: with less, a crowd of groups would just move next door
ITEMS_IN_A_COMPONENT = 40  # smaller ones are pooled, as each proof has a fixed cost
EXACT_MULTIPLES, MULTIPLE_RANGES = 12, 6  # of a share line have variables one by one, and then in doubling ranges
FIRST_RUNS = 2  # lengths of a run of orders whose remainder a line starts with; the shortest spoil most
COVERED_SOURCES = 6  # with limits, of an item with shares: with more, too many sets of them fall short
PENALISED_MULTIPLES = 40  # of a nested line with penalties: with more to choose from, it is taken to pay none

# The local search. Heat is the loss accepted with a chance of 1/e, as a share of an order's annual cost.

HOT, COLD = 0.07, 0.002  # hot enough to swap suppliers, and cold enough to hold a cycle to one segment
FIRST_EFFORTS, FULL_EFFORT = (40, 160, 640), 3_000  # work for each portion: quick first plans, then a founder's
WORK_A_CALL = 500_000  # a few hundredths of a second: the longest that the search goes without a look at the clock
BURST, FITS_IN_CACHE = 8, 2_000  # moves in a row at one supplier, where the portions overflow the processor's cache
POLISHING_ENTRIES, POLISHING_EFFORT = 20_000_000, 40  # a descent on the plan's own cycles needs little
NEARBY_MULTIPLES = (0, 1, -1, 2, -2)  # steps from a line's best, tried to dodge a penalty
COVER_STEPS = 80  # sets of suppliers that an unlisted item tries, once it has one that works
MENDING_STEPS = 60  # transfers to bring one order up to a threshold, or down by a truck
ORDER_TERMS_EFFORT = 4  # times the usual: under terms on orders, items no longer simply follow the orders

# The evolution

POPULATION = 4  # the least that DE/best/1 can work with; more members did no better in equal time
GENERATIONS = 6  # in an era, by when the members agree and new founders are needed
PATIENCE = 10  # eras without a better plan
BY_CYCLE = 0.7  # of a direct search's crossovers take a range of cycles, which the local search can barely change
TRIAL_EFFORT = 0.2  # of a founder's, if crossover changed every supplier: a trial only needs mending
ERA_EFFORT = 1.5  # of its founders'

# The relaxation on a plan's common cycles

COMMON = StepSchedule(400, 0.1, 0.002)
COMMON_CUTOFF = 1.02  # of the plan's cost: on so few cycles, the best may be dearer
COMMON_APART = 1.6  # times each other: with cycles any closer, the relaxation is far from whole
COMMON_ROUNDS, COMMON_GAIN = 8, 3e-5  # a round that gains less of the cost is the last

# MILP neighbourhoods: small enough for HiGHS to finish in a second or two

NEIGHBOURHOOD_VARIABLES, NEIGHBOURHOOD_NODES, NEIGHBOURHOOD_PORTIONS = 12_000, 200, 3_000
RESHUFFLED_ITEMS = 30  # at first, under terms on whole orders; more for as long as HiGHS finishes
NEIGHBOURHOOD_TIME = 1 / 15  # of the time limit
SETTLING, SETTLING_EFFORT = (0.005, 0.001), 40  # heats at which the local search mends what the MILP leaves out

"""The columns that people see of each study's rows."""

from hybridjrp.domain.result import PROOF_GAP
from hybridjrp.domain.text import gap_percent, money
from hybridjrp.studies.tables import Column

_whole, _hundredths = "{:,.0f}".format, "{:z.2%}".format  # as the paper prints them


def gap_text(share: float) -> str:
    return gap_percent(share) if share > PROOF_GAP else "0%"


_ALGORITHM = Column("algorithm", "Algorithm")
_COSTS = Column("best", "Best", money), Column("mean", "Mean", money), Column("worst", "Worst", money)
_VARIATION = Column("variation", "CV", "{:.3%}".format)
_MEAN_GAP = Column("mean_gap", "Mean gap", gap_text)
_HITS = Column("hit_rate", "Hits", "{:.0%}".format)
_OPTIMUM = Column("reference", "Optimum", str)

GAP = (
    _ALGORITHM,
    Column("runs", "Runs", str),
    Column("wins", "Wins", str),
    *_COSTS,
    _VARIATION,
    Column("best_gap", "Best gap", gap_text),
    _MEAN_GAP,
    _HITS,
    Column("seconds", "Seconds", "{:.2f}".format),
)
NOT_FOUND = Column("not_found", "No plan", str)
SWEEP = (
    Column("cost", "Cost", money),
    Column("status", "Status"),
    Column("controllable_gap", "Gap", gap_text),
    Column("groups", "Groups", str),
    Column("suppliers", "Suppliers", str),
    Column("changes", "The plan changes in"),
)
EXTRA = Column("extra_cost", "Extra cost", money)
SPEND = Column("spend", "Goods bought there", money)
SAFETY_COST = Column("safety_cost", "Cost of safety stock", money)
TABLE_2 = (
    _ALGORITHM,
    Column("printed", "Printed", _whole),
    Column("repriced", "Printed plan, repriced", money),
    *_COSTS,
    _MEAN_GAP,
    _HITS,
)
TABLE_3 = (
    Column("plan", "Plan"),
    Column("cost", "Cost", money),
    Column("grouping", "Groups"),
    *(Column(f"S{k}", f"From S{k}") for k in range(1, 5)),
)
TABLE_5 = (
    Column("items", "N", str),
    Column("order_cost", "A", str),
    Column("suppliers", "K", str),
    Column("printed_ide_wins", "Printed IDE wins", str),
    Column("printed_mean_saving", "Printed mean saving", _hundredths),
    Column("ide_wins", "IDE wins", str),
    Column("sa_wins", "SA wins", str),
    *(Column(f"{key}_saving", f"{key.capitalize()} saving", _hundredths) for key in ("best", "worst", "mean")),
    Column("ide_variation", "IDE CV", _hundredths),
    Column("sa_variation", "SA CV", _hundredths),
    _OPTIMUM,
    Column("ide_mean_gap", "IDE mean gap", gap_text),
    Column("sa_mean_gap", "SA mean gap", gap_text),
)
TABLE_7 = (
    Column("order_cost", "A", str),
    _ALGORITHM,
    *(Column(f"printed_{key}", f"Printed {key}", _whole) for key in ("best", "mean", "worst")),
    *(column._replace(show=_whole) for column in _COSTS),
    _VARIATION._replace(show=_hundredths),
    _HITS,
    _OPTIMUM,
    Column("all_forbidden", "All forbidden", str),
)

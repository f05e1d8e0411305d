"""Columns that say whether a row counts: a status, a flag such as Active or Cancelled, and those in `leave_out`."""

import re
from collections import Counter
from collections.abc import Iterator

from hybridjrp.domain.faults import quoted, some
from hybridjrp.messages import Message, Note
from hybridjrp.reading.advice import leave_out, skip
from hybridjrp.reading.grid import Cell, shown
from hybridjrp.reading.notation import FLAGS, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.vocabulary import NO_VALUE, listed
from hybridjrp.reading.tables.table import Table

KEPT, OUT, RETURN = "kept", "out", "return"
_FLAG_VERDICTS = {"active": (KEPT, OUT), "blocked": (OUT, KEPT), "return": (RETURN, KEPT)}  # on a yes, and on a no

_NOT_FOR_SALE = re.compile(
    r"(inactive?|inaktiv|inacti[fv][oa]?|not (active|available|approved|for sale)|block(ed)?|locked|(on )?hold"
    r"|discontinued|obsolete|eol|end of life|phased out|suspended|disabled|archived|delisted|withdrawn|expired"
    r"|unavailable|out of stock|no longer (available|sold|supplied)|do not (use|buy|order)"
    r"|terminated|closed|gesperrt|abgelaufen"
    r"|ausgelaufen|bloquée?|obsolète|arrêtée?|expirée?|bloquead[oa]|descontinuad[oa]|descatalogad[oa]|obsolet[oa]"
    r"|停用|停产|禁用|冻结|失效)"
)
_VOID = re.compile(
    r"((order|po|line) )?(cancel(l?ed|lation)?( by \w+)?|canc|cxl|void(ed)?|deleted|rejected|refused|declined|draft"
    r"|storniert|storno|gelöscht|abgelehnt|entwurf|annulée?|refusée?|brouillon|cancelad[oa]|anulad[oa]|rechazad[oa]"
    r"|borrador|geannuleerd|已?取消|已?作废|草稿)"
)
_NEVER_ORDERED = listed("rfq, rfq sent, quotation, quote, to approve, proposed")
RETURNS = listed(
    "return, returns, purchase return, sales return, vendor return, return to vendor, rtv, credit, credit note, "
    "credit memo, vendor credit, debit note, refund, retoure, rückgabe, rücksendung, gutschrift, retour, avoir, "
    "devolución, abono, 退货"
)
_CAME_BACK = listed("returned, refunded, retourniert, retourné, devuelto, 已退货")
_IN_FORCE = listed(
    "active, ok, valid, current, approved, available, in stock, enabled, released, live, new, preferred, standard, "
    "normal, open, confirmed, accepted, aktiv, gültig, freigegeben, actif, valide, activo, activa, vigente, "
    "有效, 启用, 正常"
)
OVER = listed(
    "closed, complete, completed, received, fully received, delivered, fulfilled, to bill, geliefert, erledigt, "
    "abgeschlossen, livré, livrée, reçu, reçue, clôturée, recibido, entregado, cerrado, 已完成, 完成, 已收货, 已入库"
)
LIKELY_OVER = listed("done, locked, invoiced, billed")  # unless the quantities say otherwise
_UNDER_WAY = listed(
    "partially received, partly received, partial, shipped, in transit, paid, posted, ordered, issued, sent, "
    "submitted, pending, purchase, purchase order, order, sale, invoice, to receive, to receive and bill, "
    "backordered, teilgeliefert, offen, bestellt, validée, en cours, abierto, pendiente"
)
_ORDERED = OVER + LIKELY_OVER + _UNDER_WAY
_FLAGS = FLAGS | {"-1": True, "t": True, "f": False, "si": True, "sí": True, "j": True, "1.0": True, "0.0": False}

_OWNER = "item|product|part|article|material|supplier|vendor|order|po|purchase order|line|price|offer|quote|contract"
_STATUS = re.compile(
    rf"(({_OWNER}|approval|lifecycle|document|doc) )?(status|state)( code| id)?"
    r"|(product |part )?life ?cycle|(bestell|artikel|lieferanten)status|statut|état|estado|(订单|物料|供应商)?状态"
)
_TYPE = re.compile(
    r"((line|order|document|doc|transaction|entry|movement) )?type|dr cr|debit credit|belegart|tipo|(单据)?类型"
)
_YES_IF_IN = re.compile(
    rf"(is |({_OWNER}) )?(active|enabled|approved|valid|available|purchasable|orderable)( flag)?"
    r"|can be purchased|purchase ok|buying|aktiv|actif|activo|(是否)?(启用|有效)"
)
_OF_WHAT_IS_BOUGHT = re.compile(r"\b(supplier|vendor|product|lifecycle|discontinued|obsolete|blocked|(in)?active)\b")
_RETURN_FLAG = listed("return, is return, return flag, returned, retoure, retour")


def is_out(word: str, dated: bool) -> bool:
    """Whether a status rules out a price or, if `dated`, an order line. A closed order did happen."""
    ruled_out = word in _NEVER_ORDERED if dated else _NOT_FOR_SALE.fullmatch(word)
    return bool(ruled_out or _VOID.fullmatch(word))


def status_word(cell: Cell) -> str:
    """Without the code that may stand before it, as in `3 - Rejected`."""
    word = " ".join(re.findall(r"-?\d+(?:\.\d+)?|[^\W_]+|\*", plain(shown(cell))))
    return "" if plain(shown(cell)) in NO_VALUE else re.sub(r"^\d+ (?=\D)", "", word)


class Statuses:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.out: dict[int, Message] = {}  # row of the grid -> why it does not count
        self.returns: set[int] = set()
        self.unavailable: set[int] = set()  # order lines that did happen, but cannot be repeated
        for column, role in dict(status_columns(table)).items():
            self._read(column, role)

    def _read(self, column: int, role: str) -> None:
        table, header = self.table, self.table.headers[column].text
        cells = table.column(column)
        counts = Counter(cells)
        unwanted = _unwanted(header, table.options)
        of_the_order = _is_about_orders(table, column) or role == "other"
        verdicts = {cell: _verdict(status_word(cell), role, table.is_dated and of_the_order) for cell in counts}
        words = set(map(status_word, counts))
        if role == "active" and "" in words and OUT not in verdicts.values() and len(words) > 1:
            verdicts |= {cell: None for cell in counts if not status_word(cell)}  # ticks: a blank may be a no
        if {"purchase", "sent"} <= words:  # in Odoo, only a request for a quotation was sent
            verdicts |= {cell: OUT for cell in counts if status_word(cell) == "sent"}
        for cell in counts:
            if plain(shown(cell)) in unwanted:
                verdicts[cell] = OUT
                table.options.heed(f"leave_out {plain(header)}={plain(shown(cell))}")
        if not unwanted and (unknown := {cell: counts[cell] for cell in counts if verdicts[cell] is None}):
            self._report(column, unknown, all_alike=len(counts) == 1)
        table.also_read[column] = "status"
        reasons = {x: Note("ruled-out", f"{header} is {quoted(shown(x))}") for x in counts if verdicts[x] == OUT}
        out = {row: reasons[cell] for row, cell in zip(table.rows, cells, strict=True) if cell in reasons}
        if table.is_dated and not of_the_order:
            self.unavailable.update(out)
        else:
            self.out |= out
        self.returns |= {row for row, cell in zip(table.rows, cells, strict=True) if verdicts[cell] == RETURN}

    def _report(self, column: int, unknown: dict[Cell, int], all_alike: bool) -> None:
        table, header = self.table, self.table.headers[column].text
        rarest = shown(min(unknown, key=unknown.__getitem__))
        seen = ", ".join(f"{quoted(shown(cell))} ({count:,})" for cell, count in list(unknown.items())[:8])
        drop = leave_out(header, rarest)
        if table.is_dated or all_alike:
            text = f"the rows with a status that is not understood are all counted: {seen}."
            say = table.options.note if all_alike else table.options.warn
            say("unknown-status", table.header_place(column), text, drop)
        else:
            text = f"it is not clear if rows with {some(list(map(shown, unknown)))} can be bought."
            keep = skip("status", "keep all rows")
            table.ask("unknown-status", column, f"{text} Name every status that cannot.", drop, keep)


def status_columns(table: Table) -> Iterator[tuple[int, str]]:
    """Each with its role. A table may have several, such as Active and On Hold."""
    named = [plain(header) for header in table.options.columns.get("status", ())]
    for column, header in enumerate(table.headers):
        free = column not in table.columns.values() and "" not in named
        role = _role(table, column) if free else None
        if header.text and plain(header.text) in named:
            yield column, role or "status"
        elif role or ((header.words or not table.fixed) and _unwanted(header.text, table.options)):
            yield column, role or "other"


def _unwanted(header: str, options: Options) -> set[str]:
    named = (values for name, values in options.leave_out.items() if plain(name) == plain(header))
    return {plain(value) for values in named for value in values}


def _is_about_orders(table: Table, column: int) -> bool:
    """In a history, "Supplier Status" and "Discontinued" speak of what can be bought now."""
    return table.is_dated and not _OF_WHAT_IS_BOUGHT.search(" ".join(table.headers[column].words))


def _role(table: Table, column: int) -> str | None:
    name, dated = " ".join(table.headers[column].words), _is_about_orders(table, column)
    bare = re.sub(rf"^((is|{_OWNER}|purchas\w+) )+| (flag|indicator|for purchas\w+)$", "", name)
    roles = {
        "status": _STATUS.fullmatch(name),
        "type": dated and _TYPE.fullmatch(name),
        "return": dated and name in _RETURN_FLAG,
        "active": not dated and _YES_IF_IN.fullmatch(name),
        "blocked": bare not in _NEVER_ORDERED and is_out(bare, dated),
    }
    if not (role := next((role for role, fits in roles.items() if fits), None)):
        return None
    words = set(map(status_word, set(table.column(column)))) - {""}
    if role == "type":
        return role if any(_verdict(word, role, dated) != KEPT for word in words) else None
    if name.endswith(("state", "état", "estado")):  # as likely a part of an address
        return role if any(len(word) > 2 and _verdict(word, role, dated) for word in words) else None
    quantities = role != "status" and any(word.isdigit() and word not in _FLAGS for word in words)
    return None if quantities else role


def _verdict(word: str, role: str, dated: bool) -> str | None:
    """None where it is not understood."""
    if not word or role == "other":
        return KEPT
    if role in _FLAG_VERDICTS and (word in _FLAGS or word in ("l", "all")):
        if_yes, if_no = _FLAG_VERDICTS[role]
        return if_yes if _FLAGS.get(word, True) else if_no
    if dated and (word in RETURNS or (role == "type" and word in (*_CAME_BACK, "cr"))):
        return RETURN
    if is_out(word, dated) or (dated and word in _CAME_BACK):
        return OUT
    if role == "type" or word in _IN_FORCE or (dated and word in _ORDERED):
        return KEPT
    if dated or len(word) < 2 or word not in FLAGS:
        return None
    return KEPT if FLAGS[word] else OUT

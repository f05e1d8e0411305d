"""Brings all amounts into one currency, or says why it cannot."""

from collections.abc import Sequence

from hybridjrp.messages import Choice
from hybridjrp.reading.notation import CURRENCIES, Amount, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.table import Table

Codes = tuple[str, ...]  # what a sign can stand for
Numbers = list[float | None]


def _codes(sign: str) -> Codes:
    return CURRENCIES.get(plain(sign).rstrip(".")) or (sign.upper(),)


class Currencies:
    """An amount that names no currency is in the user's own: the one that has no exchange rate."""

    def __init__(self, options: Options) -> None:
        self._rates = {_codes(sign)[0]: rate for sign, rate in options.exchange_rates.items()}
        self._first_places: dict[Codes, str] = {}
        self.options = options

    def convert(
        self,
        table: Table,
        field: str,
        amounts: Sequence[Amount | None],
        numbers: Numbers,
        of_rows: Sequence[str | None],
    ) -> Numbers:
        """A currency comes from the cell, or else its header, or else its row."""
        of_header = table.header(field).currency
        rates: dict[tuple[str | None, str | None], float] = {}
        for record, (amount, number) in enumerate(zip(amounts, numbers, strict=True)):
            if amount is None or number is None:
                continue
            signs = amount.currency or of_header, of_rows[record] if of_rows else None
            if signs not in rates:
                is_price = field == "price" and bool(amount.currency)
                rates[signs] = self._rate(*signs, table.place(record, field), is_price)
            numbers[record] = number * rates[signs]
        if (None, None) in rates and len(rates) > 1:
            table.warn_of("currency-assumed", table.columns[field], "amounts with no currency are not converted.")
        return numbers

    def _rate(self, own: str | None, of_row: str | None, place: str, is_price: bool) -> float:
        if not (sign := own or of_row):
            return 1.0
        codes = _codes(sign)
        if of_row and _codes(of_row)[0] in codes:  # $ on a row in CAD
            codes = _codes(of_row)
        elif of_row and is_price:
            text = f"this is shown in {codes[0]}, but its row says {of_row}. Make them agree, or remove the sign."
            self.options.fault("conflicting-currencies", place, text, kind="currencies")
        self._first_places.setdefault(codes, place)
        return self._rate_of(codes) or 1.0

    def _rate_of(self, codes: Codes) -> float | None:
        return next((self._rates[code] for code in codes if code in self._rates), None)

    def check(self) -> None:
        unrated = {codes: place for codes, place in self._first_places.items() if self._rate_of(codes) is None}
        if unrated and not set.intersection(*map(set, unrated)):
            (own, own_place), *others = unrated.items()
            for codes, place in others:
                text = f"mixed currencies: this is in {codes[0]}, and {own_place} in {own[0]}."
                label = f"give the worth of one {codes[0]} in the currency you plan in"
                self.options.fault("mixed-currencies", place, text, Choice(label, exchange_rates={codes[0]: ...}))
        for code, rate in self._rates.items():
            if any(code in codes for codes in self._first_places):
                self.options.note("currency-converted", "", f"Amounts in {code} are multiplied by {rate:g}.")
            else:
                self.options.warn_idle("exchange_rates", f"no amount is in {code}")

"""Terms that are spelt in too many ways to list. Each is known by its words, in any order and without accents."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from hybridjrp.reading.tables.headers.words import without_units
from hybridjrp.reading.tables.values.units import MEASURES

_LINKS = {"de", "du", "des", "del", "la", "le", "el", "en", "der", "je", "por", "for", "and", "s"}
_LEAST = "min minimum minimal minimale minimo minima mindest"
_ORDER = "order orders po purchase invoice commande pedido compra bestellung auftrag bestell"
_VALUE = "value val amount amt spend total sum montant valeur importe valor monto wert betrag"
_COST = "cost costs charge charges fee fees kosten pauschale frais cout couts gastos coste costo costes tarifa"
_FREIGHT = (
    "freight shipping carriage postage fracht frachtkosten frachtpauschale versand versandkosten versandpauschale "
    "porto lieferkosten transportkosten portes flete 运费 配送费"
)
_CARRYING = f"{_FREIGHT} delivery shipment ship transport transportation lieferung port livraison envio transporte"
_FREE = "free prepaid waived frei kostenlos kostenloser kostenlose gratis gratuit gratuite gratuito offerte pagados"
_FREED = (
    "franco frachtfrei versandkostenfrei versandfrei portofrei frachtfreigrenze freigrenze frachtfreie "
    "包邮 包邮金额 包邮门槛 满额包邮 免运费 免运费金额 免运费门槛"
)
_FROM = "from over above threshold limit ab grenze partir desde seuil umbral"
_ABOUT_FREE = f"{_FROM} {_LEAST} {_ORDER} {_VALUE} {_CARRYING} at on if level haus bestellwert warenwert"
_TRUCK = (
    "truck trucks truckload lorry trailer vehicle van container containers ftl fcl teu lkw camion conteneur contenedor"
)
_PALLET = "pallet palette pale"
_HOLDS = "capacity payload load size max maximum kapazitat ladung nutzlast capacite capacidad carga"
_SPREAD = (
    "sd std stdev stddev stdv stdevp sigma σ deviation standardabweichung stdabw ecart desviacion 标准差 需求标准差"
)
_ABOUT_SPREAD = "standard st dev abw type estandar tipica"
_DEMAND = "demand usage sales consumption qty quantity bedarf verbrauch absatz demande demanda consumo 需求"
_LEAD = "lead leadtime lt lieferzeit delai plazo 交期 提前期"
_CLOSED = (
    "closed closure closing shutdown holiday holidays vacation geschlossen betriebsferien betriebsurlaub urlaub "
    "ferme fermeture conges cerrado cierre vacaciones"
)
_WHOSE = "supplier vendor lieferant fournisseur proveedor"
_QUANTITY = "qty quantity menge quantite cantidad"


class Phrase(NamedTuple):
    name: str  # a header that the vocabulary knows
    needs: list[set[str]]  # a word of each
    allows: set[str]
    overrules: bool  # what the header would otherwise be, as in "Demand (SD)"


def _phrase(name: str, *needs: str, allows: str = "", overrules: bool = False) -> Phrase:
    return Phrase(name, [set(each.split()) for each in needs], set(" ".join((*needs, allows)).split()), overrules)


# The first that fits counts.
_PHRASES = (
    _phrase("lead time sd", _LEAD, _SPREAD, allows=f"{_ABOUT_SPREAD} {_WHOSE} time entrega livraison", overrules=True),
    _phrase("lead time sd", _LEAD, "st standard", "dev", allows=f"{_WHOSE} time", overrules=True),
    _phrase("lead time sd", "delivery", "time", _SPREAD, allows=_ABOUT_SPREAD, overrules=True),
    _phrase("lead time sd", _LEAD, "variability", allows="time", overrules=True),
    _phrase("demand sd", _SPREAD, allows=f"{_ABOUT_SPREAD} {_DEMAND}", overrules=True),
    _phrase("demand sd", "st standard", "dev", allows=_DEMAND, overrules=True),
    _phrase("min order value", _LEAST, _ORDER, _VALUE, allows=f"{_WHOSE} net goods required", overrules=True),
    _phrase("min order value", f"{_LEAST} moq", "spend bestellwert auftragswert", allows=_WHOSE),
    _phrase("min order value", "moq mov", "value amount", overrules=True),
    _phrase("order minimum", _LEAST, _ORDER, allows=_WHOSE),
    _phrase("free freight from", _FREED, allows=_ABOUT_FREE),
    _phrase("free freight from", _FREE, f"{_CARRYING} {_FROM} haus", allows=_ABOUT_FREE, overrules=True),
    _phrase("free freight from", "carriage", "paid", allows=_ABOUT_FREE),
    _phrase("free freight from", _CARRYING, "threshold", allows=_ABOUT_FREE),
    _phrase("truck cost", _TRUCK, f"{_COST} {_FREIGHT} price rate preis prix precio", allows=f"{_CARRYING} full"),
    _phrase("truck cost", _PALLET, f"{_CARRYING} charge fee rate", allows=_COST),
    _phrase("truck capacity", _TRUCK, f"{_HOLDS} pallets paletten volume", allows="weight full", overrules=True),
    _phrase("truck capacity", _PALLET, _HOLDS.replace(" size", ""), allows="weight volume", overrules=True),
    _phrase("freight", _FREIGHT, allows=f"{_CARRYING} {_COST} {_ORDER} {_WHOSE} flat fixed amount handling inbound"),
    _phrase("freight", _CARRYING, _COST, allows=f"{_ORDER} {_WHOSE} flat fixed"),
    _phrase("freight", _CARRYING, "flat", allows="rate"),
    _phrase("fee", "fee fees gebuhr cuota cotisation 费", allows=f"{_WHOSE} account audit contract membership fixed"),
    _phrase("fee", _COST, "audit membership management maintenance admin", _WHOSE),
    _phrase("service level", "service servicio", "level taux niveau nivel target", allows="cycle desired required"),
    _phrase("fill rate", "fill", "rate target", allows="desired required"),
    _phrase("closed from", _CLOSED, "from start starts begin begins von ab beginn debut desde inicio", allows="date"),
    _phrase("closed to", _CLOSED, "to until till through thru end ends bis ende au fin hasta", allows="date"),
    _phrase("on order", "on", "order po", allows=f"{_QUANTITY} stock already currently purchase total"),
    _phrase("on order", "open outstanding pending", "po pos order orders purchase", allows=_QUANTITY),
    _phrase("incoming", "incoming inbound transit", allows=f"{_QUANTITY} stock"),
)  # fmt: skip
_VEHICLES = set(_TRUCK.split())


def bare_words(tokens: Sequence[str]) -> set[str]:
    """Without units, links and accents."""
    text = unicodedata.normalize("NFD", without_units(list(tokens)))
    words = "".join(sign for sign in text if not unicodedata.combining(sign)).split()
    return {word for word in words if word not in MEASURES and word not in _LINKS and word != "a"}


def find_phrase(tokens: Sequence[str]) -> Phrase | None:
    words = bare_words(tokens)
    has_measure = "per" in tokens[1:] or MEASURES.keys() & set(tokens) - {"ft", "m"}
    if words and words <= _VEHICLES and has_measure:  # as in "kg per Truck"
        words.add("capacity")
    return next((each for each in _PHRASES if words <= each.allows and all(words & x for x in each.needs)), None)

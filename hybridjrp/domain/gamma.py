"""The gamma distribution's tail. SciPy has it, but is slow to import and cannot be compiled into a kernel."""

import math

_MOST_TERMS = 1_000_000  # about seven times the root of the shape are needed


def tail_and_shortage(mean: float, variance: float, level: float) -> tuple[float, float]:
    """The chance that demand is above `level`, and the expected amount by which it is."""
    if mean <= 0 or variance <= 1e-14 * mean * mean:
        return (1.0 if mean > level else 0.0), max(0.0, mean - level)
    shape, x = mean * mean / variance, level * mean / variance
    step = _density(shape, x)  # by which the tail grows with one more in the shape
    tail = 1 - step * _series(shape, x) if x < shape + 1 else shape * step * _fraction(shape, x)
    return tail, (mean - level) * tail + mean * step


def _density(shape: float, x: float) -> float:
    """x^shape e^-x / Gamma(shape + 1), by Stirling's series, with the large terms cancelled beforehand."""
    raised, logarithm = shape, 0.0
    while raised < 15:
        raised += 1
        logarithm += math.log(raised / x)
    square, apart = raised * raised, (x - raised) / raised
    stirling = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / 1680 / square) / square) / square) / raised
    logarithm += raised * ((math.log1p(apart) if apart > -0.5 else math.log(x / raised)) - apart) - stirling
    return math.exp(logarithm) / math.sqrt(2 * math.pi * raised)


def _series(shape: float, x: float) -> float:
    total, term, count = 1.0, 1.0, 0
    while term > 1e-16 * total and count < _MOST_TERMS:
        count += 1
        term *= x / (shape + count)
        total += term
    return total


def _fraction(shape: float, x: float) -> float:
    """Legendre's continued fraction, by Lentz's method."""
    denominator = x + 1 - shape
    ahead, behind, change, count = 1e300, 1 / denominator, 0.0, 0
    value = behind
    while abs(change - 1) > 1e-15 and count < _MOST_TERMS:
        count += 1
        numerator, denominator = count * (shape - count), denominator + 2
        ahead, behind = denominator + numerator / ahead, 1 / (denominator + numerator * behind)
        change = ahead * behind
        value *= change
    return value


FORMULAS = (tail_and_shortage, _density, _series, _fraction)  # for the solver to compile

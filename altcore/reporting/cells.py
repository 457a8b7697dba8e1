"""Numbers as table cells."""

from altcore.reporting.content import Value
from altcore.words import number, percent, quantity


def figure(value: float | None, digits: int = 3) -> Value:
    return Value(value, number(value, digits))


def expected(count: float, digits: int = 3) -> Value:
    """A mean number of failures, which may be next to none."""
    return Value(count, "under 0.01") if 0 < count < 0.01 else figure(count, digits)


def amount(value: float | None, unit: str | None) -> Value:
    return Value(value, quantity(value, unit)) if value is not None else figure(None)


def share(value: float | None) -> Value:
    return Value(value, percent(value), is_share=True)


def change(value: float | None) -> Value:
    if value is None:
        return figure(None)
    text = f"{value:+,.{1 if abs(value) < 0.1 else 0}%}" if abs(value) < 1e4 else "over +1,000,000%"
    return Value(value, "0%" if abs(value) < 5e-4 else text, is_share=True)


def factor(precision: float | None) -> Value:
    """With two digits of what lies above 1, where all of the information is."""
    if precision is None or not 1 < precision < 10:
        return figure(precision)
    return Value(precision, f"{precision:.{2 if precision >= 1.1 else 3 if precision >= 1.01 else 4}f}")


def give_or_take(precision: float | None) -> Value:
    """A precision factor where it stands alone: '×/÷ 1.33'."""
    return Value(precision, f"×/÷ {factor(precision).text}") if precision else figure(None)

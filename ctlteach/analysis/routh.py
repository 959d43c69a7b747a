"""The Routh-Hurwitz criterion (E. J. Routh, 1877), in exact arithmetic."""

from collections.abc import Mapping, Set
from typing import Any

import control
import numpy as np

from ctlteach.analysis.routh_array import RouthReport, build_table, count_roots, to_fraction
from ctlteach.models import exact
from ctlteach.models.exact import Poly
from ctlteach.models.transfer import MAX_ORDER, check_coefficients

# Relative cancellation that counts as zero when the coefficients were already rounded.
_ROUNDED_INPUT_NOISE = 1e-12
_MAX_ORDER_WITH_EPSILON = 30


def routh(coeffs: Any) -> RouthReport:
    """Build the Routh array, and count the roots in the right half-plane and on the axis.

    Parameters
    ----------
    coeffs : sequence or str
        Coefficients, highest power first, or text such as "s^3 + 3s^2 + 2s + K". A coefficient
        may be text ("6 + K") or a sympy expression.

    Returns
    -------
    RouthReport
        `table`, `rhp`, `on_axis` and `stable`. With symbols, `conditions` lists what must be
        positive; with one symbol, `stable_gains` gives its open stable intervals, of either sign.

    Examples
    --------
    >>> ctl.routh([1, 1, 2, 8]).rhp
    2
    >>> ctl.routh("s^3 + 3s^2 + 2s + K").stable_gains
    ((0.0, 6.0),)
    """
    if isinstance(coeffs, str) or hasattr(coeffs, "free_symbols"):
        return _with_symbols(coeffs)
    if not np.iterable(coeffs) or isinstance(coeffs, control.LTI | Set | Mapping):
        raise ValueError(
            "routh needs a polynomial's coefficients, such as [1, 3, 2, 5]. For a loop num/den "
            "with gain K, the polynomial is den + K num."
        )
    items = list(coeffs)
    if len(items) > 10 * MAX_ORDER:
        raise ValueError(f"There are {len(items)} coefficients; the limit on order is {MAX_ORDER}.")
    if any(isinstance(item, str) or hasattr(item, "free_symbols") for item in items):
        return _with_symbols(items)
    floats = check_coefficients(items, "polynomial")
    values = [to_fraction(item) for item in items] if len(items) == len(floats) else None
    values = values or [to_fraction(item) for item in floats]
    return numeric_report(exact.poly(value for value, _ in values), any(r for _, r in values))


def _with_symbols(coeffs: Any) -> RouthReport:
    # sympy takes a third of a second to import, so only those who need it wait.
    from ctlteach.analysis.routh_symbolic import coefficients, fractions, symbolic_report

    entries = coefficients(coeffs)
    if any(entry.free_symbols for entry in entries):
        return symbolic_report(entries)
    return numeric_report(fractions(entries))


def numeric_report(coeffs: Poly, rounded: bool = False) -> RouthReport:
    if not coeffs:
        raise ValueError("The polynomial is zero. At least one coefficient must not be.")
    noise = _ROUNDED_INPUT_NOISE if rounded else 0
    rhp, on_axis = count_roots(coeffs, noise)
    table, remarks = build_table(list(coeffs), lambda a, b: exact.subtract(a, b, noise))
    notes = []
    if len(table) < len(coeffs):
        if len(coeffs) - 1 > _MAX_ORDER_WITH_EPSILON:
            raise ValueError(
                f"This array needs ε, which is worked only up to order {_MAX_ORDER_WITH_EPSILON}. "
                "Factor the polynomial first."
            )
        from ctlteach.analysis.routh_symbolic import epsilon_table

        table, remarks, signs = epsilon_table(coeffs, table, remarks)
        notes.append(f"As ε falls to 0 from above, the first column's signs are {' '.join(signs)}.")
        if sum(a != b for a, b in zip(signs, signs[1:], strict=False)) != rhp or on_axis:
            notes.append("ε can push roots off the axis, so the counts come from Sturm's theorem.")
    return RouthReport(rhp, on_axis, tuple(map(tuple, table)), tuple(remarks), tuple(notes))

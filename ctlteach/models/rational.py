"""python-control's transfer function, made to keep a sampled system's digits."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from typing import Any

import control
import numpy as np

from ctlteach.models.polynomial import Array
from ctlteach.models.reading import read
from ctlteach.models.transfer import Transfer
from ctlteach.models.zform import ZForm

_Base = control.TransferFunction
_Exact = Callable[[ZForm, ZForm], ZForm]


def _operators(name: str, exact: _Exact) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """The method for `self op other`, and that for `other op self`."""
    plain, reflected = getattr(_Base, f"__{name}__"), getattr(_Base, f"__r{name}__")

    def left(self: TransferFunction, other: Any) -> Any:
        result = self._exactly(other, exact)
        return _adopted(plain(self, other)) if result is None else result

    def right(self: TransferFunction, other: Any) -> Any:
        result = self._exactly(other, lambda a, b: exact(b, a))
        if result is not None:
            return result
        return _adopted(plain(other, self) if isinstance(other, _Base) else reflected(self, other))

    return left, right


class TransferFunction(control.TransferFunction):
    """What `system`, `feedback` and `discretise` return when there is no continuous dead time.

    A sampled one remembers its exact coefficients, and hands them on to its products, sums and
    closed loops. `num` and `den` are those coefficients rounded.
    """

    _source: Transfer | None = None

    @staticmethod
    def of(model: Transfer) -> TransferFunction:
        result = TransferFunction(model.num.copy(), model.den.copy(), model.dt)
        if model.dt:
            result._source = model
        return result

    def _exactly(self, other: Any, operation: _Exact) -> TransferFunction | None:
        """The result for two systems of one sample time; None where python-control must decide."""
        if isinstance(other, _Base | control.StateSpace):
            fits = other.issiso() and other.dt is not True and other.dt in (None, self.dt)
        else:
            fits = isinstance(other, numbers.Real)
        if not (fits and self._source):
            return None
        form = operation(read(self).form, read(other).form)
        if not form.den[0]:
            raise ValueError("The denominator is zero. Check for a division by a zero system.")
        return TransferFunction.of(Transfer.sampled(form, self.dt))

    __mul__, __rmul__ = _operators("mul", operator.mul)
    __add__, __radd__ = _operators("add", operator.add)
    __sub__, __rsub__ = _operators("sub", lambda a, b: a + b.scaled(-1))
    __truediv__, __rtruediv__ = _operators("truediv", operator.truediv)

    def __neg__(self) -> TransferFunction:
        return self * -1 if self._source else _adopted(super().__neg__())

    def __pow__(self, power: int) -> TransferFunction:
        if not (self._source and isinstance(power, int)):
            return _adopted(super().__pow__(power))
        result = TransferFunction.of(Transfer(np.ones(1), np.ones(1), dt=self.dt))
        for _ in range(abs(power)):
            result = result * self if power > 0 else result / self
        return result

    def feedback(self, other: Any = 1, sign: float = -1) -> TransferFunction:
        """The closed loop with `other` in the return path."""
        result = self._exactly(other, lambda a, b: a.feedback(b.scaled(-sign)))
        return _adopted(super().feedback(other, sign)) if result is None else result

    def poles(self) -> Array:
        return read(self).poles.copy() if self._source else super().poles()

    def zeros(self) -> Array:
        return read(self).zeros.copy() if self._source else super().zeros()

    def horner(self, x: Any, warn_infinite: bool = True) -> Array:
        z = np.atleast_1d(x).astype(complex)
        if not self._source or z.ndim > 1:
            return super().horner(x, warn_infinite)
        with np.errstate(all="warn" if warn_infinite else "ignore"):
            return read(self).form(z)[None, None]

    def pade(self, order: int = 3) -> TransferFunction:
        """The system itself, unless it is sampled and has a long delay to approximate."""
        check_pade_order(order)
        if not self._source:
            return self
        return TransferFunction.of(Transfer.sampled(read(self).form.pade(int(order)), self.dt))

    def _repr_html_(self, var: str | None = None) -> str:
        formula = super()._repr_html_(var).split("$$")[-2]
        period = rf",\quad T_s = {self.dt:g}\ \text{{s}}" if self.isdtime(strict=True) else ""
        return f"$${formula}{period}$$"


def _adopted(result: Any) -> Any:
    if type(result) is _Base:
        result.__class__ = TransferFunction
    return result


def check_pade_order(order: int) -> None:
    if not isinstance(order, int | np.integer) or order < 0:
        raise ValueError(f"The order of a Pade model is a whole number such as 3, not {order!r}.")

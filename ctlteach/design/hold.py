"""The hold equivalent, in as many decimal digits as its poles call for.

It is the z-transform of the sampled step response, times (z - 1)/z. A sum over the poles of
q(s)/P(s), for monic P, is the leading coefficient of q modulo P. So the samples and the power sums
of the poles in z all come from exp(s) modulo P, and no root is needed.
"""

import decimal
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ctlteach.models import exact, polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer
from ctlteach.models.zform import ZForm


def hold_equivalent(model: Transfer, dt: float, early: float = 0.0) -> ZForm:
    """That of the rational part, with the output read `early` of a sample ahead."""
    order = len(model.den) - 1
    roots = np.append(model.poles, model.zeros) * dt
    # Each slow root costs digits near z = 1, and each fast or growing pole in the exponential.
    kept = 30 + math.ceil(-np.log10(np.abs(roots[roots != 0]).clip(None, 1)).sum())
    fastest = max(np.abs(model.poles).max(initial=0) * dt, 1)
    growth = model.poles.real.max(initial=0) * dt
    spare = 15 + math.ceil((order + 1) * (math.log10(4 * fastest) + growth / 2))
    with decimal.localcontext(prec=kept + spare, Emin=decimal.MIN_EMIN):
        # Time is counted in samples.
        scale = np.array([Decimal(float(dt)) ** k for k in range(order + 1)])
        scale = scale / Decimal(float(model.den[0]))
        num, den = (
            np.array([Decimal(c) for c in polynomial.pad(p, order + 1).tolist()]) * scale
            for p in (model.num, model.den)
        )
        modulus = np.append(den, 0)
        one_sample = _exponential(Decimal(1), modulus, fastest)
        if early:
            num = _product(num, _exponential(Decimal(early), modulus, fastest), modulus)
        slope = modulus[:-1] * np.arange(order + 1, 0, -1).astype(object)
        samples, sums, coeffs = [], [], [Decimal(1)]
        for k in range(1, order + 2):
            samples.append(num[0])
            num, slope = (_product(p, one_sample, modulus) for p in (num, slope))
            sums.append(slope[0])
            # Newton's identities give the polynomial whose roots have these power sums.
            coeffs.append(-np.dot(np.array(coeffs[::-1]), np.array(sums)) / k)
        with_step = np.array(coeffs)
        top = np.convolve(with_step, np.array(samples))[: order + 1]
        integrators = polynomial.origin_multiplicity(model.den)
        at_one = min(polynomial.origin_multiplicity(model.num), integrators + 1, order)
        sides = _tidied(top, at_one, kept), _tidied(np.cumsum(with_step)[:-1], integrators, kept)
    return ZForm.of(*sides)


def _product(first: Array, second: Array, modulus: Array) -> Array:
    whole, size = np.convolve(first, second), len(modulus)
    for k in range(len(whole) - size + 1):
        whole[k : k + size] -= whole[k] * modulus
    return whole[1 - size :]


def _exponential(time: Decimal, modulus: Array, fastest: float) -> Array:
    """exp(time s), by its series for a much shorter time and then by squaring."""
    halvings = 12 + math.ceil(math.log2(fastest))
    short, result = time / 2**halvings, np.array([Decimal(0)] * (len(modulus) - 1))
    for k in range(len(modulus) + decimal.getcontext().prec // 4, 0, -1):
        result = (np.append(result[1:], 0) - result[0] * modulus[1:]) * (short / k)
        result[-1] += 1
    for _ in range(halvings):
        result = _product(result, result, modulus)
    return result


def _tidied(coeffs: Array, at_one: int, digits: int) -> exact.Poly:
    """Rounded to so many digits of the largest coefficient, with its roots at z = 1 exact."""
    for _ in range(at_one):
        coeffs = np.cumsum(coeffs)[:-1]
    place = Decimal(max(map(abs, coeffs))).adjusted() - digits
    unit = Fraction(10) ** max(place, -300)
    result = exact.poly(round(Decimal(c).scaleb(-max(place, -300))) * unit for c in coeffs)
    for _ in range(at_one):
        result = exact.multiply(result, exact.poly([1, -1]))
    return result

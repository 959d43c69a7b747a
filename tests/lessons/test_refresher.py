"""The numbers in the refresher's prose."""

import numpy as np


def test_complex_numbers():
    value = 10 / (2j * (1 + 2j))
    angles = np.angle([3 + 4j, -3 + 4j, 1 + 2j, value], deg=True)
    assert angles.round(1).tolist() == [53.1, 126.9, 63.4, -153.4]
    assert round(abs(value), 2) == 2.24 and value == 10 / (-4 + 2j) == -2 - 1j


def test_decibels():
    magnitudes = [0.01, 0.1, 0.5, 0.707, 1, 2, 5, 10, 100, 50]
    assert np.round(20 * np.log10(magnitudes)).tolist() == [-40, -20, -6, -3, 0, 6, 14, 20, 40, 34]

import numpy as np
import pytest

from core.tables.codes import suspect_codes

MINUTES = list(range(5, 90))
LEAST = float(np.finfo(np.float32).min)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([*MINUTES, -9, -9, -8, np.nan], [(-9, 2), (-8, 1)]),
        ([*MINUTES, 9999, 9999, -999], [(9999, 2), (-999, 1)]),
        ([*MINUTES, 800, *[999] * 20], [(999, 20)]),
        ([1.5, 2, 3, 99], [(99, 1)]),
        ([0, 0, -9], [(-9, 1)]),
        ([9999, 9999], [(9999, 2)]),
        (np.array([*MINUTES, LEAST], np.float32), [(LEAST, 1)]),
        (np.array([*MINUTES, 32767], np.int16), [(32767, 1)]),
        ([*MINUTES, np.inf], [(np.inf, 1)]),
        ([*range(-40, 40), -999], [(-999, 1)]),
    ],
)
def test_codes_that_stand_apart_are_counted(values, codes):
    assert suspect_codes(values) == codes


@pytest.mark.parametrize(
    "values",
    [
        [],
        [np.nan],
        range(120),
        range(-40, 40),
        range(0, 3000, 3),
        [99, 99],
        [0, 99],
        [*MINUTES, 99],
    ],
)
def test_real_values_are_left_alone(values):
    assert suspect_codes(list(values)) == []

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairpremia.report.columns import encode, rounded


@given(st.floats(-1e15, 1e15))
def test_rounding_writes_short_numbers_that_are_near(value):
    (short,) = rounded(pd.Series([value]), digits=3, decimals=2)
    assert short == pytest.approx(value, rel=0.005001, abs=0.005001)
    assert short == float(f"{short:.3g}") == round(short, 2)


def test_what_json_cannot_hold_becomes_null():
    figures = rounded(pd.Series([np.inf, None, -0.001, 2.5]), decimals=2)
    assert str(encode(figures.to_frame("x")).levels) == "{'x': [None, 0.0, 2.5]}"

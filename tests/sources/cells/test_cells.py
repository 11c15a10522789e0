import numpy as np
import pyarrow as pa
import pytest

from fairpremia.sources.cells.dates import possible_dates
from fairpremia.sources.cells.numbers import parse_numbers
from fairpremia.sources.tabular.layout import AMOUNT, BOND_PRICE, RATE

NONE = np.nan


@pytest.mark.parametrize(
    ("cell", "style", "with_point", "with_comma"),
    [
        ("1,234.5", AMOUNT, 1234.5, NONE),
        ("1.234,5", AMOUNT, NONE, 1234.5),
        ("1.234", AMOUNT, 1.234, 1234),
        ("0,123", AMOUNT, NONE, 0.123),
        ("1\u202f234\u202f567", AMOUNT, 1234567, 1234567),
        ("1'234.50", AMOUNT, 1234.5, NONE),
        ("12,34,567", AMOUNT, 1234567, NONE),
        ("($1,200.00)", AMOUNT, -1200, NONE),
        ("\u22125 €", AMOUNT, -5, -5),
        ("1,5E+06", AMOUNT, NONE, 1.5e6),
        ("1,23,4", AMOUNT, NONE, NONE),
        ("12k", AMOUNT, NONE, NONE),
        ("5%", AMOUNT, NONE, NONE),
        ("0x10", AMOUNT, NONE, NONE),
        ("4,125 %", RATE, NONE, 4.125),
        ("4\u215b", RATE, 4.125, 4.125),
        ("99-032", BOND_PRICE, 99.1015625, 99.1015625),
        ("99:03+", BOND_PRICE, 99.109375, 99.109375),
        ("99-33", BOND_PRICE, NONE, NONE),
    ],
)
def test_numbers(cell, style, with_point, with_comma):
    parsed = parse_numbers(pa.array([cell]), style, frozenset())
    np.testing.assert_array_equal(parsed.readings[:, 0], [with_point, with_comma])
    assert not parsed.blank[0]


@pytest.mark.parametrize(
    "cell",
    [
        *("2011-01-31", "2011/1/31", "20110131", "20110131.0", "31JAN2011", "31-Jan-11"),
        *("1/31/2011", "31.01.2011", "1/31/11", "Monday, January 31, 2011", "40574", "40574.5"),
        *("2011-01-31 00:00:00-05:00", "31JAN2011:15:32:44", "1/31/2011 12:00:00 AM"),
    ],
)
def test_dates(cell):
    assert set(map(str, possible_dates(cell).values())) == {"2011-01-31"}


@pytest.mark.parametrize("cell", ["2011-02-29", "2011", "13/13/2011", "201101", "31 Foo 2011"])
def test_what_is_no_date(cell):
    assert not possible_dates(cell)

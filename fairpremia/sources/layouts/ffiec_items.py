"""The call report's item codes (MDRM numbers), which have changed over the years.

A bank with foreign offices files form 031, with consolidated (RCFD), domestic (RCON) and foreign
(RCFN) figures. Every other bank reports RCON alone. In each formula, later years come first.
"""

from functools import reduce
from operator import or_

from fairpremia.sources.layouts.call_reports import BUCKETS, Formulas
from fairpremia.sources.layouts.formulas import ZERO, Formula, constant, item, total

LIMIT = "insured limit"
"""Not an item: the size above which the form counts an account as large, in thousands."""


def _all(codes: str) -> Formula:
    """The sum of these items: consolidated where reported, and else of the domestic offices."""
    return total(item(f"RCFD{code}") | item(f"RCON{code}") for code in codes.split())


def _only(prefix: str, codes: str) -> Formula:
    return total(item(prefix + code) for code in codes.split())


def _domestic(codes: str) -> Formula:
    return _only("RCON", codes)


def _consolidated(codes: str) -> Formula:
    return _only("RCFD", codes)


# Schedule RC-N had no total until 2017. Each line has an item for 90 days past due, and one for
# nonaccrual. Some that are lines on form 031 are only memoranda on the others.
_NONCURRENT_BY_TYPE = (
    (_domestic("F174 F175 F176 F177") | _domestic("2769 3492"))  # construction
    + (_domestic("C237 C239 C229 C230") | _domestic("5402 5403"))  # closed-end home loans
    + (_domestic("F180 F181 F182 F183") | _domestic("3503 3504"))  # nonresidential
    + _domestic("3494 3495 5399 5400 3500 3501")  # farmland, home equity lines, multifamily
    + (_all("K214 K215 K217 K218") | _all("B579 B580"))  # consumer loans
    + _all("B576 B577 5390 5391 5460 5461")  # credit cards, foreign governments, other loans
    + (  # banks, farmers, businesses, leases and foreign real estate
        _consolidated("5378 5379 5381 5382 1597 1583 1252 1253 1255 1256")
        + (_consolidated("F167 F168 F170 F171") | _consolidated("1258 1259 1272 1791"))
        + (_only("RCFN", "B573 B574") | ZERO)
        | _domestic("B835 B836 1607 1608 1227 1228")
    )
)
_SMALL_BROKERED = _domestic("HK05") | _domestic("2343 J472")

FORMULAS = Formulas(
    {
        "total_assets": _all("2170"),
        "total_liabilities": _all("2948") | _all("2170") - (_all("G105") | _all("3210")),
        "preferred": _all("3838"),
        "deposits": item("RCON2200") + (item("RCFN2200") | ZERO),
        "htm_cost": _all("1754"),
        "htm_fair_value": _all("1771"),
        "afs_fair_value": _all("1773"),
        "equity": _all("3210") | _all("G105"),
        "tier1_capital": item("RCFA8274") | item("RCOA8274") | _all("8274"),
        "net_income_ytd": item("RIAD4340"),
        # Before 2010 the FDIC took out time deposits from $100,000, and left brokered ones in.
        "core_deposits": item("RCON2200") - (item("RCONJ474") + _SMALL_BROKERED | item("RCON2604")),
        "brokered_deposits": item("RCON2365"),
        "uninsured_deposits": item("RCON5597"),
        "deposits_over_limit": (
            _domestic("F051 F047")
            - item(LIMIT) * item("RCONF052")
            - constant(250) * item("RCONF048")
            | item("RCON2710") - item(LIMIT) * item("RCON2722")
        ),
        "foreign_deposits": item("RCFN2200"),
        "cash": _all("0081 0071"),
        "fed_funds_sold": item("RCONB987") + _all("B989") | _all("1350"),
        "securities": (_all("1754") | _all("JJ34")) + _all("1773") + (_all("JA22") | ZERO),
        "trading_assets": _all("3545"),
        "loans": _all("2122") | _all("B528 5369"),
        "home_loans": _all("1797 5367 5368"),
        "construction_loans": _all("F158 F159") | _all("1415"),
        "multifamily_loans": _all("1460"),
        "nonresidential_loans": _all("F160 F161") | _all("1480"),
        "commercial_loans": _consolidated("1763 1764") | _all("1766"),
        "consumer_loans": _all("B538 B539") + (_all("K137 K207") | _all("2011")),
        "noncurrent_loans": _all("1403 1407") | _NONCURRENT_BY_TYPE,
        "loan_loss_allowance": _all("3123"),
        "other_real_estate": _all("2150"),
        "intangibles": _all("2143") | _all("3163 0426"),
    },
    {bucket: reduce(or_, map(_all, bucket.ffiec_codes)) for bucket in BUCKETS},
)
ITEMS = tuple(name for name in FORMULAS.fields if name != LIMIT)

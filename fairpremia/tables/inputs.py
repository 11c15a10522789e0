"""The input tables. Amounts are in whole currency units."""

from fairpremia.tables.declarations import Column, Ordered, Table, day, flag, number, text
from fairpremia.vocabulary import CURVE_SOURCES, HOLDING_KINDS, SECURITY_KINDS


def _percent(name: str, comment: str) -> Column:
    hint = "it must be in percent a year, not basis points"
    return number(name, comment, required=True, low=-10, high=60, hint=hint)


def _price(name: str, comment: str) -> Column:
    hint = "prices are clean, per 100 of face value"
    return number(name, comment, required=True, low=0.01, high=1000, hint=hint)


def _amount(name: str, comment: str, *, required: bool = False) -> Column:
    return number(name, comment, required=required, low=0)


def _split_factor(comment: str) -> Column:
    return number("split_factor", comment, low=1e-12, hint="it is 2 before a 2-for-1 split")


_QUOTE_DATE = day("quote_date", "The trading day.", required=True)
_SECURITY_ID = text("security_id", "The CUSIP, or the vendor's own number.", required=True)
_KIND = text("kind", "The type of security.", required=True, allowed=SECURITY_KINDS)
_COUPON = number(
    "coupon_pct",
    "Coupon, percent of face value a year; 0 for a bill.",
    required=True,
    low=-1,
    high=40,
    hint="it must be in percent a year",
)
_MATURITY = day("maturity_date", "Final maturity.", required=True)
_BID = _price("bid", "Clean bid price per 100.")
_ASK = _price("ask", "Clean asked price per 100.")
_SPREAD = Ordered("bid", "ask", "the bid is above the ask; the columns may be swapped")
_TERMS = (
    day("issue_date", "The dated date, from which interest accrues."),
    day("call_date", "The first call date; null if not callable."),
    flag("flower", "Redeemable at par in payment of estate tax."),
    flag("tax_exempt", "Wholly or partly exempt from federal income tax."),
    day("first_coupon_date", "The first coupon date, where the first period is irregular."),
)
_BANK_ID = text(
    "bank_id", "The bank: gvkey:, permno:, rssd:, cert:, ticker: or your own.", required=True
)
_MATURITY_YEARS = number(
    "maturity_years", "Years to maturity.", required=True, low=0, high=100, hint="it is in years"
)

TREASURY_QUOTES = Table(
    "treasury_quotes",
    "One security's terms and prices on one day.",
    ("quote_date", "security_id"),
    (
        _QUOTE_DATE,
        _SECURITY_ID,
        _KIND,
        _COUPON,
        _MATURITY,
        _BID,
        _ASK,
        day("settlement_date", "When a trade at these prices settles; null means the same day."),
        *_TERMS,
    ),
    (
        _SPREAD,
        Ordered("quote_date", "maturity_date", "the security matured before it was quoted"),
        Ordered("quote_date", "settlement_date", "the trade settles before it was quoted"),
    ),
)

TREASURY_ISSUES = Table(
    "treasury_issues",
    "One security's terms, from a vendor that keeps them apart from its prices.",
    ("security_id",),
    (_SECURITY_ID, _KIND, _COUPON, _MATURITY, *_TERMS),
)

TREASURY_PRICES = Table(
    "treasury_prices",
    "One security's prices on one day, whose terms are in treasury_issues.",
    ("quote_date", "security_id"),
    (_QUOTE_DATE, _SECURITY_ID, _BID, _ASK),
    (_SPREAD,),
)

ZERO_YIELDS = Table(
    "zero_yields",
    "One point of a ready-made zero curve.",
    ("curve_date", "source", "maturity_years"),
    (
        day("curve_date", "The curve's date; a month's last day if dated by month.", required=True),
        _MATURITY_YEARS,
        _percent("zero_rate_pct", "Continuously compounded, before tax, percent a year."),
        text("source", "Who made the curve.", required=True, allowed=CURVE_SOURCES[1:]),
    ),
)

BILL_RATES = Table(
    "bill_rates",
    "The three-month bill rate on one trading day.",
    ("date",),
    (
        day("date", "The trading day.", required=True),
        _percent("discount_rate_pct", "Bank-discount basis, percent a year."),
    ),
)

MUNICIPAL_YIELDS = Table(
    "municipal_yields",
    "The municipal par yield at one maturity on one day.",
    ("date", "maturity_years"),
    (
        day("date", "The yield's date; a month's last day if dated by month.", required=True),
        _MATURITY_YEARS,
        _percent("par_yield_pct", "Semiannual par yield, percent a year."),
    ),
)

EQUITY_DAILY = Table(
    "equity_daily",
    "One share class on one trading day, under the identifier that its file gave it.",
    ("bank_id", "date"),
    (
        _BANK_ID,
        day("date", "The trading day.", required=True),
        _amount("market_value", "Price times shares; null where the file has no share count."),
        number("total_return", "The day's return with dividends.", low=-1, high=100),
        _amount("dividends", "Cash paid to all shareholders, on the ex-dividend day."),
        number("price_return", "The day's return without dividends.", low=-1, high=100),
        _amount("price", "Closing price of one share."),
        text("company_id", "CRSP's PERMCO, which a company's share classes have in common."),
        text("ticker", "The ticker on that day."),
        text(
            "price_basis",
            "What the price is adjusted for; null is as_traded. dividend_adjusted is also adjusted "
            "for splits, and restored has had its file's dividends put back.",
            allowed=("as_traded", "split_adjusted", "restored", "dividend_adjusted"),
        ),
        _split_factor("The later splits that the price is adjusted for, as its file lists them."),
    ),
)

SECURITY_LINKS = Table(
    "security_links",
    "A period in which a CRSP security belonged to a Compustat company.",
    ("bank_id", "security_id", "first_date"),
    (
        text("bank_id", "The company, as gvkey:001690.", required=True),
        text("security_id", "The share class, as permno:10002.", required=True),
        day("first_date", "The link's first day.", required=True),
        day("last_date", "The link's last day; null while it is open."),
        text("company_id", "CRSP's PERMCO."),
        flag("is_primary", "The company's main share class (LINKPRIM P or C)."),
    ),
    (Ordered("first_date", "last_date", "the link ends before it starts"),),
    allows_future=True,
)

_IDENTITY = (
    text(
        "report_form",
        "The US form that the figures come from, in dollars: a bank's call report, or a holding "
        "company's FR Y-9C. Null for any other source.",
        allowed=("call_report", "y9c"),
    ),
    text("state", "The state of the head office, as CA."),
    text("bank_class", "The FDIC's class; NC is an uninsured institution, OI a foreign branch."),
    text("parent_id", "The top holding company, as rssd:1039502 or an identifier of your own."),
    text("parent_name", "The top holding company's name."),
)
# These have no lower bound: real filings hold a few small negative amounts in most of them.
_CAPITAL_AND_FUNDING = (
    number("equity", "Book equity, without minority interests."),
    number("tier1_capital", "Tier 1 capital."),
    number("net_income_ytd", "Net income from January 1 to the balance sheet's date."),
    number("core_deposits", "Domestic deposits, less large time deposits and brokered ones."),
    number("brokered_deposits", "Deposits placed by brokers."),
    number("insured_deposits", "Estimated insured deposits."),
    number("insured_share", "The estimated insured share of deposits, as a decimal."),
    number("uninsured_deposits", "The bank's own estimate of its uninsured domestic deposits."),
    number("deposits_over_limit", "The part of large domestic accounts above the insured limit."),
    number("foreign_deposits", "Deposits in foreign offices, none of which is insured."),
)
_ASSETS = (
    number("cash", "Cash and balances due from other banks."),
    number("fed_funds_sold", "Federal funds sold, and securities bought to resell."),
    number("securities", "Securities, other than trading assets, at book value."),
    number("trading_assets", "Trading assets."),
    number("loans", "Loans and leases, before the allowance for losses."),
    number("home_loans", "Loans secured by homes for one to four families."),
    number("construction_loans", "Construction and land development loans."),
    number("multifamily_loans", "Loans secured by homes for five or more families."),
    number("nonresidential_loans", "Loans secured by nonfarm, nonresidential property."),
    number("commercial_loans", "Commercial and industrial loans."),
    number("consumer_loans", "Loans to individuals."),
    number("noncurrent_loans", "Loans 90 days or more past due, or not accruing interest."),
    number("loan_loss_allowance", "The allowance for losses on loans and leases."),
    number("other_real_estate", "Other real estate owned, mostly through foreclosure."),
    number("intangibles", "Goodwill and other intangible assets."),
)

BALANCE_SHEETS = Table(
    "balance_sheets",
    "One bank's book figures at one date.",
    ("bank_id", "date"),
    (
        _BANK_ID,
        day("date", "The balance sheet's date.", required=True),
        _amount("total_assets", "Total assets; null until a file brings them."),
        _amount("total_liabilities", "Liabilities; assets less equity where not reported."),
        _amount("preferred", "Preferred stock; null where not reported."),
        _amount("deposits", "Total deposits."),
        text("bank_name", "The bank's name."),
        text("ticker", "The bank's ticker."),
        day("published", "When the figures became public."),
        _amount("shares_outstanding", "Common shares, for price files that have no share count."),
        _split_factor(
            "The later splits, by which the share count is multiplied: Compustat's ajexq."
        ),
        _amount("htm_cost", "Held-to-maturity securities at amortized cost."),
        _amount("htm_fair_value", "Held-to-maturity securities at fair value."),
        _amount("afs_fair_value", "Available-for-sale securities at fair value."),
        text("cert", "The FDIC certificate number."),
        *_IDENTITY,
        *_CAPITAL_AND_FUNDING,
        *_ASSETS,
    ),
)

HOLDINGS = Table(
    "holdings",
    "What one bank holds, or owes on term, of one kind and maturity at one date.",
    ("bank_id", "date", "kind", "maturity_years"),
    (
        _BANK_ID,
        day("date", "The balance sheet's date.", required=True),
        text("kind", "The pattern of cash flows.", required=True, allowed=HOLDING_KINDS),
        _MATURITY_YEARS,
        _amount("amount", "Book value.", required=True),
        _amount("securities_amount", "The part of the amount that is securities, not loans."),
        flag("from_call_report", "A call-report bucket, which the holdings settings may remap."),
    ),
)

BANK_FAILURES = Table(
    "bank_failures",
    "One bank that failed. Banks that were assisted and stayed open are left out.",
    ("cert", "closing_date"),
    (
        text("cert", "The FDIC certificate number.", required=True),
        day("closing_date", "The day the bank was closed.", required=True),
        text("bank_name", "The bank's name."),
        number("cost", "The insurer's estimated loss; negative where it gained."),
        _amount("total_assets", "Total assets in the bank's last report."),
        text("resolution_type", "The FDIC's code for the method, such as PA for a sale."),
    ),
)

COMPANY_LINKS = Table(
    "company_links",
    "A period in which a listed company was a holding company, or a bank, known to regulators.",
    ("bank_id", "first_date"),
    (
        text("bank_id", "The listed company: gvkey:, permco:, permno: or ticker:.", required=True),
        text("parent_id", "Its own number as a regulated company, as rssd:1039502.", required=True),
        day("first_date", "The link's first day; 1900-01-01 if none was given.", required=True),
        day("last_date", "The link's last day; null while it is open."),
    ),
    (Ordered("first_date", "last_date", "the link ends before it starts"),),
    allows_future=True,
)

ASSESSMENTS = Table(
    "assessments",
    "What one bank is charged for its deposit insurance, from one date until its next row.",
    ("bank_id", "date"),
    (
        _BANK_ID,
        day("date", "The first day on which the rate applies.", required=True),
        number(
            "rate_bp",
            "Basis points a year.",
            required=True,
            low=0,
            high=1000,
            hint="it is in basis points a year",
        ),
    ),
    allows_future=True,
)

TABLES = (
    TREASURY_QUOTES,
    TREASURY_ISSUES,
    TREASURY_PRICES,
    ZERO_YIELDS,
    BILL_RATES,
    MUNICIPAL_YIELDS,
    EQUITY_DAILY,
    SECURITY_LINKS,
    BALANCE_SHEETS,
    HOLDINGS,
    BANK_FAILURES,
    COMPANY_LINKS,
    ASSESSMENTS,
)

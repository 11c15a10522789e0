"""Every layout. Where a header suits two equally well, the earlier is used."""

from fairpremia.sources.layouts import (
    compustat,
    crsp_daily,
    crsp_link,
    crsp_treasury,
    dealer_quotes,
    fdic,
    fed_curve,
    fedinvest,
    ffiec,
    fred,
    liu_wu,
    mcculloch_kwon,
    par_yields,
    plain,
    share_prices,
    treasury_bills,
)

LAYOUTS = (
    *plain.LAYOUTS,
    fedinvest.LAYOUT,
    crsp_treasury.JOINED,
    crsp_treasury.ISSUES,
    crsp_treasury.QUOTES,
    dealer_quotes.COUPONS,
    dealer_quotes.BILLS,
    mcculloch_kwon.LAYOUT,
    liu_wu.LAYOUT,
    fed_curve.LAYOUT,
    fred.CSV,
    fred.TEXT,
    fred.H15,
    par_yields.TREASURY,
    treasury_bills.LAYOUT,
    crsp_daily.LEGACY,
    crsp_daily.CURRENT,
    compustat.LAYOUT,
    crsp_link.LAYOUT,
    share_prices.ONE_ROW_HEADER,
    share_prices.YFINANCE,
    fdic.FINANCIALS,
    fdic.FAILURES,
    ffiec.LAYOUT,
)

REGROUPINGS = (mcculloch_kwon.unwrap_records, ffiec.join_schedules)
"""For files that are not one row a record: each turns the parts that it knows into a table."""

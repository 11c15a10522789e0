"""How files are read."""

import codecs
from datetime import date
from typing import Literal

from pydantic import Field, field_validator

from fairpremia.settings.section import Section


class InputSettings(Section):
    date_order: Literal["mdy", "dmy", "ymd"] | None = None
    """Settles dates such as 01/02/2020 where the file itself does not."""

    date_origin: Literal["excel", "sas"] | None = None
    """Settles whether a date such as 21976 counts days from 1900 or, as in Stata too, 1960."""

    decimal_mark: Literal["point", "comma"] | None = None
    """Settles amounts such as 1.234 where the file itself does not."""

    rate_unit: Literal["percent", "fraction"] | None = None
    """Settles a column of rates or returns whose size suggests the other unit."""

    price_notation: Literal["decimal", "32nds"] | None = None
    """Settles whether 99.16 in a short table of quotes means 99 and 16/32."""

    encoding: str | None = None
    """The code page of text that is neither Unicode nor Western European, such as cp1251."""

    quote_date: date | None = None
    """The date of quotes whose file and file name give none."""

    ticker: str | None = Field(default=None, pattern=r"^[A-Za-z0-9.\-]{1,12}$")
    """The ticker of share prices whose file and file name give none."""

    max_bad_share: float = Field(default=0.05, ge=0, le=1)
    """The share of a file's rows, or of its banks' assets, that may be quarantined."""

    max_file_gb: float = Field(default=100, gt=0)
    """The largest file read, in gigabytes, both as stored and once unpacked."""

    @field_validator("encoding")
    @classmethod
    def _is_a_code_page(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            keeps_ascii = b"a,1\n".decode(name) == "a,1\n"
        except (LookupError, UnicodeError):
            keeps_ascii = False
        if not keeps_ascii:
            raise ValueError("it should name a code page, such as cp1251, gbk or cp932")
        return codecs.lookup(name).name

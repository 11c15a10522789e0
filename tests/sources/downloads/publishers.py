"""The four publishers, imitated on one loopback server that serves the simulated market.

    with serve_publishers() as publishers:
        download("fred", inbox, publishers.settings(), print, TODAY)
        cli("download", *publishers.options)

``settings()``, ``overrides``, ``options`` and ``toml`` each point *every* address at that server.
"""

import json
import os
import threading
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from fairpremia.settings.download import DownloadSettings
from fairpremia.sources.sample.market import DEFAULT_SEED, simulate_market
from fairpremia.sources.sample.rates import FED_PREAMBLE

TODAY = date(2025, 1, 10)
"""Shortly after the simulated market ends, on 2024-12-31."""
N_BANKS = 30


@dataclass
class Reply:
    body: str = ""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut_short: bool = False
    """Announce the whole body, send half, and hang up."""
    silent: bool = False
    """Send nothing until the server stops."""


ERROR_PAGE = Reply("<!DOCTYPE html><html><body>Down for maintenance</body></html>")


@dataclass(frozen=True)
class Request:
    page: str
    """The last part of the path."""
    fields: dict
    headers: dict


@cache
def _market():
    market = simulate_market(DEFAULT_SEED, N_BANKS, n_listed_banks=0, n_quarters=4)
    banks, quotes = market.insured, market.quotes
    failures = {
        "CERT": banks.failures["CERT"],
        "NAME": banks.failures["NAME"],
        "FAILDATE": ["1/3/2025", "1/8/2025"],
        "RESTYPE": "FAILURE",
    }
    quotes["rate"] = (quotes["rate"].str.rstrip("%").astype(float) / 100).round(6)
    return quotes, market.bill_rates, market.fed_curve, banks.financials, pd.DataFrame(failures)


class Publishers:
    """Edit the five frames to publish or restate; ``requests`` records what was asked."""

    def __init__(self, url):
        self.url = url
        self.quotes, self.bill_rates, self.fed_curve, self.financials, self.failures = (
            frame.copy() for frame in _market()
        )
        self.requests = []
        self.session = 1
        """Raise it to end FedInvest's current session."""
        self.largest_page = 10_000
        self._scripts = defaultdict(list)

    @property
    def values(self):
        addresses = [name for name in DownloadSettings.model_fields if name.endswith("_url")]
        return {name: f"{self.url}/{name.removesuffix('_url')}" for name in addresses} | {
            "fedinvest_from": "2024-10-01",
            "fedinvest_recent_days": 0,
            "fdic_from": "2024-09-30",
            "pause_seconds": 0,
            "retries": 2,
        }

    def settings(self, **changes):
        return DownloadSettings(**self.values | changes)

    @property
    def overrides(self):
        return [f"download.{name}={value}" for name, value in self.values.items()]

    @property
    def options(self):
        return [word for override in self.overrides for word in ("--set", override)]

    @property
    def toml(self):
        lines = [f"{name} = {json.dumps(value)}" for name, value in self.values.items()]
        return "\n".join(["[download]", *lines, ""])

    def script(self, page, *replies):
        """Answer the next requests for ``page`` so: a `Reply`, None for the usual one, or a
        function from the usual one to another."""
        self._scripts[page] += replies

    def asked(self, page):
        return [request.fields for request in self.requests if request.page == page]

    def answer(self, path, request):
        self.requests.append(request)
        usual = self._usual(path, request)
        script = self._scripts[request.page]
        scripted = script.pop(0) if script else None
        return scripted(usual) if callable(scripted) else scripted or usual

    def _usual(self, path, request):
        match path:
            case "/fedinvest/selectSecurityPriceDate":
                form = f'<form><input type="hidden" name="_csrf" value="t{self.session}"/></form>'
                return Reply(form, headers={"Set-Cookie": f"JSESSIONID={self.session}"})
            case "/fedinvest/securityPriceDetail":
                return self._prices(request)
            case "/fred/fredgraph.csv" if request.fields == {"id": "DTB3"}:
                return Reply(self.bill_rates.to_csv(index=False))
            case "/fed/feds200628.csv":
                return Reply(FED_PREAMBLE + self.fed_curve.to_csv(index=False, na_rep="NA"))
            case "/fdic/financials":
                return self._records(self.financials, request.fields)
            case "/fdic/failures":
                return self._records(self.failures, request.fields)
        return Reply(ERROR_PAGE.body, 404)

    def _prices(self, request):
        credentials = request.headers.get("Cookie"), request.fields.get("_csrf")
        if credentials != (f"JSESSIONID={self.session}", f"t{self.session}"):
            return Reply(ERROR_PAGE.body, 403)
        day = date(*(int(request.fields[f"priceDate{part}"]) for part in ("Year", "Month", "Day")))
        rows = self.quotes[self.quotes["price_date"] == str(day)].drop(columns="price_date")
        return Reply(rows.to_csv(index=False, header=False, float_format="%.6f"))

    def _records(self, table, query):
        if "filters" in query:
            name, value = query["filters"].split(":")
            table = table[table[name].astype(str) == value]
        table = table.sort_values(query["sort_by"], kind="stable")
        start, limit = int(query.get("offset", 0)), int(query.get("limit", 10))
        page = table.iloc[start : start + min(limit, self.largest_page)]
        records = json.loads(page.filter(query["fields"].split(",")).to_json(orient="records"))
        data = [{"data": record, "score": 0} for record in records]
        return Reply(json.dumps({"meta": {"total": len(table)}, "data": data}))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(urlsplit(self.path).query)

    def do_POST(self):
        self._answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def _answer(self, fields):
        path = urlsplit(self.path).path
        request = Request(path.rpartition("/")[2], dict(parse_qsl(fields)), dict(self.headers))
        reply = self.server.publishers.answer(path, request)
        if reply.silent:
            self.server.stopping.wait()
            return
        body = reply.body.encode()
        self.send_response(reply.status)
        for name, value in ({"Content-Length": len(body)} | reply.headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if reply.cut_short else body)

    def log_message(self, *arguments):
        """Keep the tests' output clean."""


@contextmanager
def serve_publishers():
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server,
        mock.patch.dict(os.environ, no_proxy="*", NO_PROXY="*"),
    ):
        server.publishers = Publishers(f"http://127.0.0.1:{server.server_port}")
        server.stopping = threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server.publishers
        finally:
            server.stopping.set()
            server.shutdown()

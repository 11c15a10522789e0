import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fairpremia.orchestration.server import Address, ServerError


@contextmanager
def answering(*statuses):
    """The last status is given for ever after."""
    left = list(statuses)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(left.pop(0) if left[1:] else left[0])
            self.end_headers()
            self.wfile.write(b"true")

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield Address(server.server_port, None)
        finally:
            server.shutdown()


def test_a_server_whose_database_is_busy_is_asked_again():
    with answering(503, 200) as address:
        assert address.ask("GET", "/health") is True


@pytest.mark.parametrize("statuses", [(503,), (500, 200)])
def test_one_that_stays_busy_or_fails_is_an_error(statuses):
    with answering(*statuses) as address, pytest.raises(ServerError, match=str(statuses[0])):
        address.ask("GET", "/health", seconds=2)

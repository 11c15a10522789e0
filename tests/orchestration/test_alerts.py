import pytest
from pydantic import SecretStr

from fairpremia.errors import UsageError
from fairpremia.orchestration import alerts
from fairpremia.warehouse.home import Home
from tests.orchestration.webhook import serve_webhook

BODY = 'A "file" named {{name}} is bad.'


@pytest.fixture
def webhook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serve_webhook() as served:
        yield served


def send(url, folder):
    alerts.Alerts(SecretStr(url), Home(folder)).send("it failed", BODY)


@pytest.mark.parametrize(("scheme", "field"), [("http", "body"), ("json", "message")])
def test_an_alert_reaches_a_webhook_or_an_apprise_address(webhook, tmp_path, scheme, field):
    send(f"{scheme}://{webhook.host}/hook", tmp_path)
    (alert,) = webhook.received
    assert alert[field].splitlines() == [BODY, f"Home: {tmp_path}"]


@pytest.mark.parametrize("scheme", ["http", "json"])
def test_an_alert_that_fails_is_a_warning_without_the_address(
    webhook, tmp_path, monkeypatch, scheme
):
    said = []
    monkeypatch.setattr(alerts.logger, "warning", lambda text, *values: said.append(text % values))
    send(f"{scheme}://{webhook.host}/broken/s3cret", tmp_path)
    assert "could not be sent" in said[0]
    assert "s3cret" not in said[0]


def test_an_address_that_means_nothing_is_refused_at_the_start(tmp_path):
    with pytest.raises(UsageError, match="alert_url"):
        alerts.Alerts(SecretStr("nonsense"), Home(tmp_path))

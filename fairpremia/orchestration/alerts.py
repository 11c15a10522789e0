"""Tell someone of a failure, through one of Prefect's notification blocks."""

import logging
from typing import Any

from pydantic import SecretStr

from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home

logger = logging.getLogger(__name__)


class Alerts:
    """With no ``url`` nothing is sent. It may hold a password, so no message shows it."""

    def __init__(self, url: SecretStr | None, home: Home) -> None:
        self._block = _block(url.get_secret_value()) if url else None
        self._home = home

    def send(self, subject: str, body: str) -> None:
        """An alert that cannot be delivered must not stop the schedules."""
        if self._block is None:
            return
        try:
            with self._block.raise_on_failure():
                self._block.notify(f"{body}\nHome: {self._home.root}", f"fairpremia: {subject}")
        except Exception as error:
            logger.warning(
                "Warning: the alert could not be sent (%s). Check serve.alert_url.",
                type(error).__name__,
            )


def _block(url: str) -> Any:
    from apprise import Apprise
    from prefect.blocks import notifications

    for library in ("httpx", "apprise"):  # they would log the address
        logging.getLogger(library).setLevel(logging.CRITICAL)
    if url.startswith(("http://", "https://")):
        return notifications.CustomWebhookNotificationBlock(
            name="fairpremia",
            url=url,
            headers=None,
            cookies=None,
            json_data={
                "subject": "{{subject}}",
                "body": "{{body}}",
                "text": "{{subject}}\n{{body}}",
            },
        )
    if not Apprise.instantiate(url):
        raise UsageError(
            "serve.alert_url is not understood. Give a webhook's https:// address, or an Apprise "
            "address such as mailto://user:password@example.org."
        )
    return notifications.AppriseNotificationBlock(url=SecretStr(url), notify_type="failure")

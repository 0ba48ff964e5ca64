"""The addresses of `--notify`, reached through Apprise. An address is a secret throughout."""

import hashlib
import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from typing import Any
from urllib.parse import unquote

from fairsumm_lib.delivery.forms import as_page, as_text, inert
from fairsumm_lib.delivery.message import Message
from fairsumm_lib.errors import InputError

# Apprise allows Teams 1,000 characters, a handful of posts; Teams itself takes 28 KB.
_TEAMS_CHARACTERS = 8_000
# Telegram and others take some HTML too, but only e-mail has room for a whole page.
_PAGE_CHARACTERS = 30_000
_LOGGING = threading.Lock()


class Undelivered(Exception):
    """A service did not take a message. The text is safe to show."""


class Recipient:
    def __init__(self, url: str) -> None:
        from apprise import Apprise, AppriseAsset

        # Without these, Apprise signs messages with its own name and links to its own pictures.
        asset = AppriseAsset(image_url_mask="", image_url_logo="")
        asset.app_id, asset.app_desc, asset.app_url = "fairsumm", "fairsumm", ""
        with _complaints():
            service: Any = Apprise.instantiate(url, asset)
        if service is None:
            scheme = match[0] if (match := re.match(r"\w+://", url)) else ""
            raise InputError(
                f"--notify {scheme}… is not an address that Apprise knows. Give one such as "
                "mailtos://USER:PASSWORD@HOST?to=NAME@HOST, slack://… or jsons://HOST/PATH."
            )
        self._url, self._service, self.name = url, service, str(service.service_name)
        # Its password is masked before hashing, as a hash would let a weak one be guessed.
        self.key = hashlib.sha256(service.url(privacy=True).encode()).hexdigest()[:16]

    def send(self, message: Message) -> None:
        from apprise import Apprise, AppriseAttachment
        from apprise.attachment.memory import AttachMemory

        service, attached = self._service, AppriseAttachment()
        formats = service.notify_format
        own = formats[0] if isinstance(formats, tuple) else formats
        if own == "html" and service.body_maxlen >= _PAGE_CHARACTERS:
            form, body = "html", as_page(message)
            for name, page in message.reports.items():
                attached.add(AttachMemory(page, name, "text/html"))  # type: ignore[no-untyped-call, unused-ignore]
        else:
            most = _TEAMS_CHARACTERS if "Teams" in self.name else service.body_maxlen
            form, body = "text", as_text(message, most - len(message.subject))
        with _complaints() as complaints:
            taken = Apprise(service).notify(
                body, inert(message.subject), message.tone, form, attach=attached or None
            )
        if not taken:
            reason = complaints[0].getMessage() if complaints else "it gave no reason"
            raise Undelivered(f"{self.name} did not take the message: {self._masked(reason)}")

    def _masked(self, text: str) -> str:
        """Nobody can say which parts of an address are secret, so none but the host is shown."""
        address = self._url.partition("://")[2]
        parts = {part for form in (address, unquote(address)) for part in re.split(r"\W+", form)}
        # Slack's and others' first token stands where a host would.
        host = self._service.host if "." in (self._service.host or "") else ""
        hidden = parts - {"", *re.split(r"\W+", host)}
        return re.sub(r"\w+", lambda word: "…" if word[0] in hidden else word[0], text)


@contextmanager
def _complaints() -> Iterator[list[logging.LogRecord]]:
    """Apprise's warnings quote addresses, so they are kept from every log."""
    logger, handler = logging.getLogger("apprise"), BufferingHandler(1000)
    handler.setLevel(logging.WARNING)
    with _LOGGING:
        before = logger.handlers, logger.propagate
        logger.handlers, logger.propagate = [handler], False
        try:
            yield handler.buffer
        finally:
            logger.handlers, logger.propagate = before

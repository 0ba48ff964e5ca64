"""The addresses of `--notify`, reached through Apprise. An address is a secret throughout."""

import hashlib
import json
import logging
import re
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice, permutations, product
from logging.handlers import BufferingHandler
from typing import Any
from urllib.parse import unquote

from fairsumm_lib.errors import InputError
from fairsumm_lib.report.files.result_files import MEDIA_TYPES
from fairsumm_lib.report.render.chat import Limit, as_text, inert
from fairsumm_lib.report.render.mail import as_page
from fairsumm_lib.report.render.message import Message

# Teams takes 28 KB, of which the card around the text needs about one. Apprise sends it as JSON in
# ASCII, so a Russian letter takes six bytes. It breaks lines only at a blank one.
_TEAMS_BYTES = 26_000
# Telegram and others take some HTML too, but only e-mail has room for a whole page.
_PAGE_CHARACTERS = 30_000
# As Apprise logs smtplib's errors: the reply to a mailbox, or to the message itself. A refused
# sender or login is ours to mend, and has another form.
_REPLY = re.compile(r"Socket Exception: (?:\{.*: )?\(([45]\d\d), b(['\"])(.*)\2\)\}?")
_LOGGING = threading.Lock()


class Undelivered(Exception):
    """A service did not take a message. The text is safe to show."""


class Refused(Undelivered):
    """A mail server said that it never will."""


def recipients_at(url: str) -> list["Recipient"]:
    """One for each mailbox of an e-mail URL, since a server may refuse some and take the rest."""
    whole = Recipient(url)
    return [Recipient(url, mailbox) for mailbox in whole.mailboxes()] or [whole]


class Recipient:
    def __init__(self, url: str, mailbox: tuple[Any, str] | None = None) -> None:
        """`mailbox` is the name and address of the only one to write to."""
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
        self._address = mailbox and mailbox[1]
        self._old_keys = _keys_of_release_1_1(service)
        if mailbox:
            service.targets, service.cc, service.bcc = [mailbox], set(), set()
        # A hash would let a weak password be guessed.
        hidden = unquote(url).replace(unquote(service.password or "\0"), "")
        self.key = _hashed(mailbox[1].casefold() if mailbox else hidden)

    def mailboxes(self) -> list[tuple[Any, str]]:
        from apprise.plugins.email import NotifyEmail

        if not isinstance(service := self._service, NotifyEmail):
            return []
        copied = [(service.names.get(each), each) for each in sorted(service.cc | service.bcc)]
        return [*service.targets, *copied]

    def is_among(self, keys: Collection[str]) -> bool:
        return not {self.key, *self._old_keys}.isdisjoint(keys)

    def send(self, message: Message) -> None:
        from apprise import Apprise, AppriseAttachment
        from apprise.attachment.memory import AttachMemory

        service, attached = self._service, AppriseAttachment()
        formats = service.notify_format
        own = formats[0] if isinstance(formats, tuple) else formats
        if own == "html" and service.body_maxlen >= _PAGE_CHARACTERS:
            form, body = "html", as_page(message)
            for name, content in message.reports.items():
                attached.add(AttachMemory(content, name, MEDIA_TYPES[name]))  # type: ignore[no-untyped-call, unused-ignore]
        else:
            form, body = "text", as_text(message, self._limit())
        with _complaints() as complaints:
            taken = Apprise(service).notify(
                body, inert(message.subject), message.tone, form, attach=attached or None
            )
        if not taken:
            raise self._fault(complaints)

    def _limit(self) -> Limit:
        most = self._service.body_maxlen
        if "Webex" in self.name:
            return Limit(most, lambda text: len(text.encode()))
        if "Teams" in self.name:
            return Limit(_TEAMS_BYTES, _bytes_in_json, "\n\n")
        if "ntfy" in self.name:
            return Limit(most, _bytes_in_json)
        # The others count characters, and some take an emoji for two.
        return Limit(most, lambda text: len(text.encode("utf-16-le")) // 2)

    def _fault(self, complaints: list[logging.LogRecord]) -> Undelivered:
        warnings = [each.getMessage() for each in complaints if each.levelno >= logging.WARNING]
        reason = self._masked(warnings[0]) if warnings else "it gave no reason"
        if not self._address:
            return Undelivered(f"{self.name} did not take the message: {reason}")
        reply = next(
            filter(None, (_REPLY.fullmatch(each.getMessage()) for each in complaints)), None
        )
        if reply and not reason.startswith("Connection error"):
            reason = f"{reply[1]} {self._masked(reply[3])}"
            if reply[1].startswith("5"):
                return Refused(
                    f"The mail server refused the digest for {self._address} for good ({reason}), "
                    "so it is not sent there again. If the address is wrong, mend it in --notify."
                )
        return Undelivered(f"{self.name} did not take the message for {self._address}: {reason}")

    def _masked(self, text: str) -> str:
        """Nobody can say which parts of an address are secret, so none but the host is shown."""
        address = self._url.partition("://")[2]
        parts = {part for form in (address, unquote(address)) for part in re.split(r"\W+", form)}
        # Slack's and others' first token stands where a host would.
        host = self._service.host if "." in (self._service.host or "") else ""
        hidden = parts - {"", *re.split(r"\W+", host)}
        return re.sub(r"\w+", lambda word: "…" if word[0] in hidden else word[0], text)


def _bytes_in_json(text: str) -> int:
    return len(json.dumps(text))


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _keys_of_release_1_1(service: Any) -> set[str]:
    """It had one for a whole URL, in which Apprise lists `cc` and `bcc` in no fixed order."""
    sets = {
        n: getattr(service, n) for n in ("cc", "bcc") if isinstance(getattr(service, n, 0), set)
    }
    keys = set()
    for orders in islice(product(*(islice(permutations(s), 720) for s in sets.values())), 720):
        vars(service).update(zip(sets, orders, strict=True))
        keys.add(_hashed(service.url(privacy=True)))
    vars(service).update(sets)
    return keys


@contextmanager
def _complaints() -> Iterator[list[logging.LogRecord]]:
    """Apprise's warnings quote addresses, so they are kept from every log."""
    logger, handler = logging.getLogger("apprise"), BufferingHandler(1000)
    with _LOGGING:
        before, level = (logger.handlers, logger.propagate), logger.level
        # A mail server's reply shows only at this level.
        logger.setLevel(logging.DEBUG)
        logger.handlers, logger.propagate = [handler], False
        try:
            yield handler.buffer
        finally:
            logger.handlers, logger.propagate = before
            logger.setLevel(level)

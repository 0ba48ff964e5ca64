"""The user's language model, behind the chat protocol of OpenAI or as a function."""

import os
import re
import ssl
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from time import monotonic, sleep
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from fairsumm_lib.errors import InputError, ServerFault
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.text.models.progress import tell

if TYPE_CHECKING:
    import httpx

RETRY_SECONDS = (1.0, 4.0, 15.0, 40.0)
_TOLD_WAIT, _LONGEST_WAIT = 10, 120
# A model on a laptop is slow, and a request may wait there for others.
_REPLY_SECONDS = 1800
# What a model that reasons gets on top of the reply's own tokens.
_TO_REASON = 12_000
# The tokens of a prompt and its reply, and the requests at once. A server without HTTPS is taken
# for one's own, such as Ollama, which cuts a prompt to 4,096 tokens without a word.
_HOSTED, _OWN = (16_000, 8), (4_000, 4)
_ADDRESS, _KEY = "OPENAI_BASE_URL", "OPENAI_API_KEY"
_ADDRESS_FORM = re.compile(r"https?://(?:[\w.-]+|\[[\da-fA-F:]+\])(?::\d{1,5})?(?:/[!-~]*)?")
# What the servers of Gemini and OpenAI say with a status of 400.
_WRONG_KEY = re.compile(r"(?i)api[ _]key[ _](?:not valid|invalid|expired)|valid api key")
_OUT_OF_ROOM = "output limit was reached"


class Unusable(Exception):
    """This reply cannot be used, though another may be. The message completes "it …"."""


def tokens_in(text: str) -> int:
    """About, and in English a little too many."""
    return len(text.encode()) * 2 // 7 + 1


@dataclass
class _Ways:
    """What a server has shown of itself. Ollama and Mistral know only the older name of the limit,
    and OpenAI's models that reason only the newer one."""

    limit: str = "max_tokens"
    refuses: set[str] = field(default_factory=set)
    reasons: bool = False
    has_served: bool = False
    # By `monotonic`. When one request is told to wait, all do.
    resumes: float = 0


@cache
def _ways_of(address: str, model: str) -> _Ways:
    return _Ways()


@dataclass(frozen=True)
class Chat:
    name: str
    # Without any login, since it is shown and is part of cache keys.
    address: str
    function: Callable[[str], str] | None = None

    @staticmethod
    def at_server(model: str) -> "Chat":
        address = without_secrets(os.environ.get(_ADDRESS, "").strip()).rstrip("/")
        if not _ADDRESS_FORM.fullmatch(address):
            raise InputError(
                f"--llm needs the server's address in the variable {_ADDRESS}, such as "
                f"http://localhost:11434/v1 or https://api.openai.com/v1, and any key in {_KEY}."
            )
        if not (_key().isascii() and _key().isprintable()):
            raise InputError(f"{_KEY} holds characters that no key has. Copy it again.")
        return Chat(model, address)

    @property
    def host(self) -> str:
        return urlsplit(self.address).netloc or "your function"

    @property
    def context(self) -> int:
        return (_OWN if self.address.startswith("http:") else _HOSTED)[0]

    @property
    def at_once(self) -> int:
        """A function need not bear threads."""
        return 1 if self.function else (_OWN if self.address.startswith("http:") else _HOSTED)[1]

    def __call__(self, prompt: str, schema: dict[str, Any], tokens: int) -> str:
        """`schema` is that of the reply, and `tokens` are plenty for it."""
        reply = self.function(prompt) if self.function else self._completed(prompt, schema, tokens)
        if not isinstance(reply, str):
            raise Unusable("gave no text")
        return reply

    def _completed(self, prompt: str, schema: dict[str, Any], tokens: int) -> object:
        ways = _ways_of(self.address, self.name)
        reasons, form = ways.reasons, {"name": "reply", "schema": schema, "strict": True}
        options = {
            ways.limit: tokens + _TO_REASON * reasons,
            "temperature": 0,
            "response_format": {"type": "json_schema", "json_schema": form},
        }
        options = {name: value for name, value in options.items() if name not in ways.refuses}
        body = {"model": self.name, "messages": [{"role": "user", "content": prompt}], **options}
        response = self._posted(body, ways)
        is_denied = response.status_code in (400, 413, 422)
        if response.status_code in (401, 403) or (is_denied and _WRONG_KEY.search(response.text)):
            raise InputError(f"{self.host} refused access ({response.status_code}). Check {_KEY}.")
        if is_denied and _OUT_OF_ROOM not in response.text:
            if _has_learned(ways, response.text, set(options)):
                return self._completed(prompt, schema, tokens)
            # It may be about one post: that is too long, or a filter objects to it.
            raise Unusable(f"was denied by the server ({_said(response)})")

        ending, message, read = ("length", {}, 0) if is_denied else self._choice(response)
        content, ways.has_served = _text_of(message.get("content")), True
        # A model that goes round in circles has written a character for each token, at least.
        is_thinking = len(content or "") < tokens or "<think>" in (content or "")
        if ending == "length" and is_thinking and not reasons:
            ways.reasons = True
            return self._completed(prompt, schema, tokens)
        if ending == "length":
            raise Unusable("was cut off")
        if not message or "filter" in str(ending) or message.get("refusal"):
            raise Unusable("refused")
        if 0 < 3 * read < tokens_in(prompt) > _OWN[0] // 4:
            raise Unusable("was shown only a part of its prompt")
        return content and _without_key(content)

    def _choice(self, response: "httpx.Response") -> tuple[object, dict[str, Any], int]:
        """Why the reply ended, its message, and the tokens that the server read, if it says."""
        try:
            reply = response.raise_for_status().json()
            choice = dict(next(iter(reply["choices"]), {}))
            read = int((reply.get("usage") or {}).get("prompt_tokens") or 0)
            return choice.get("finish_reason"), dict(choice.get("message") or {}), read
        except Exception:
            raise InputError(
                f"{self.address} gave no chat reply ({_said(response)}). Check the model's name, "
                f"and that {_ADDRESS} ends as the server's manual says, usually in /v1."
            ) from None

    def _posted(self, body: dict[str, Any], ways: _Ways) -> "httpx.Response":
        """Rides out rate limits, and a server that is away for a moment."""
        import httpx

        url = httpx.URL(os.environ[_ADDRESS].strip())
        url = url.copy_with(path=f"{url.path.rstrip('/')}/chat/completions")
        headers = {"Authorization": f"Bearer {_key()}"} if _key() else {}
        client = _client(url.scheme == "https", url.host in ("localhost", "127.0.0.1", "::1"))
        for attempt, seconds in enumerate((*RETRY_SECONDS, 0)):
            if (wait := ways.resumes - monotonic()) > 0:
                sleep(wait)
            try:
                response = client.post(url, json=body, headers=headers)
            except httpx.RequestError as error:
                why = _without_key(str(error))
                said = f"The language model at {self.host} does not answer ({why})."
                if "CERTIFICATE" in said.upper():
                    raise InputError(
                        f"{said} Add its authority to this machine's trust store, or name that in "
                        "SSL_CERT_FILE."
                    ) from None
                if not ways.has_served and attempt > 1:
                    raise InputError(f"{said} Start it, or check {_ADDRESS}.") from None
            else:
                if response.status_code not in (408, 429) and not response.is_server_error:
                    return response
                said = f"The language model at {self.host} keeps answering {_said(response)}."
                said += " Check your quota." * (response.status_code == 429)
                if (asked := response.headers.get("Retry-After", "")).isdecimal() and seconds:
                    seconds = min(float(asked), _LONGEST_WAIT)
            if seconds >= _TOLD_WAIT and monotonic() >= ways.resumes:
                tell(f"{said} Trying again in {seconds:.0f} seconds.")
            ways.resumes = max(ways.resumes, monotonic() + seconds)
        raise ServerFault(f"{said} Its replies so far are kept.")


def _has_learned(ways: _Ways, said: str, sent: set[str]) -> bool:
    """From a refusal that names an option. A server that has never served may not name it."""
    if "max_tokens" in sent and "max_completion_tokens" in said and "max_tokens" in said:
        ways.limit = "max_completion_tokens"
        return True
    named = {name for name in sent if name in said}
    named |= (
        sent & {"response_format"} if "schema" in said or not (named or ways.has_served) else named
    )
    ways.refuses |= named
    return bool(named)


@cache
def _client(is_secure: bool, is_local: bool) -> "httpx.Client":
    """Posts for a model on this machine must not leave it by way of a proxy."""
    import httpx
    import truststore

    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if is_secure and (file := os.environ.get("SSL_CERT_FILE")):
        context.load_verify_locations(file)
    timeout = httpx.Timeout(_REPLY_SECONDS, connect=10)
    return httpx.Client(verify=context, timeout=timeout, trust_env=not is_local)


def _text_of(content: object) -> str | None:
    """Mistral's models that reason give a list of parts."""
    if isinstance(content, list):
        return "".join(str(part.get("text", "")) for part in content if isinstance(part, dict))
    return content if isinstance(content, str) else None


def _key() -> str:
    return os.environ.get(_KEY, "").strip()


def _without_key(text: str) -> str:
    """A local server takes any word as a key, and that is no secret."""
    return text.replace(_key(), "[key]") if len(_key()) >= 8 else text


def _said(response: "httpx.Response") -> str:
    """Only the status: a server's own words may repeat a post, or part of the key."""
    return f"{response.status_code} {response.reason_phrase}".strip()

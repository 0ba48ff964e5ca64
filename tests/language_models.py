"""A stand-in for a language model, and a mock of the chat protocol on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from fairsumm_lib.text.models import chat

KEY = "sk-t0p-s3cret"
# Nothing in these names tells what they stand for.
CODES = {"Alpha": "bus", "Beta": "park", "Gamma": "housing", "Delta": "library"}


def part(prompt, name):
    found = prompt.partition(f"{name}, as JSON:\n")[2]
    return json.JSONDecoder().raw_decode(found)[0] if found else {}


def proposed(*names, description="<b>Theirs</b>", parents=()):
    themes = [
        {"name": name, "description": description, "parent": "Both" * (name in parents), "posts": 5}
        for name in names
    ]
    return json.dumps({"themes": themes})


def sensible(prompt):
    """It overlooks the last code until it is shown the posts that are left."""
    if not (themes := part(prompt, "Themes")):
        is_second = "that the codebook has" in prompt
        return proposed(
            *list(CODES)[3:] if is_second else list(CODES)[:3], parents=["Alpha", "Beta"]
        )
    names = {int(n): text.partition(":")[0].split(" / ")[-1] for n, text in themes.items()}
    codes = {
        at: [
            n
            for n, name in names.items()
            if CODES.get(name, name).lower() in text.lower() or text.endswith(name)
        ]
        for at, text in part(prompt, "Posts").items()
    }
    return f"<think>{{hm}}</think>Here you are:\n```json\n{json.dumps(codes)}\n```"


def completion(content, finish_reason="stop", **message):
    choice = {"finish_reason": finish_reason, "message": {"content": content, **message}}
    return 200, {"choices": [choice]}


@contextmanager
def serving(monkeypatch, tls=None):
    """Its `reply` takes a prompt and the request's body, and gives a status, a body and headers."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            mock.requests.append((self.path, self.headers["Authorization"], body))
            mock.prompts.append(prompt := body["messages"][0]["content"])
            status, reply, *headers = mock.reply(prompt, body)
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(json.dumps(reply).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as mock:
        if tls:
            mock.socket = tls.wrap_socket(mock.socket, server_side=True)
        mock.requests, mock.prompts, mock.waits = [], [], []
        mock.reply = mock.serve = lambda prompt, _: completion(sensible(prompt))
        mock.sent = lambda: {text for own in mock.prompts for text in part(own, "Posts").values()}
        address = f"http{'s' * bool(tls)}://127.0.0.1:{mock.server_port}/v1/"
        monkeypatch.setenv("OPENAI_BASE_URL", address)
        monkeypatch.setenv("OPENAI_API_KEY", KEY)
        monkeypatch.setattr(chat, "sleep", mock.waits.append)
        monkeypatch.setattr(chat, "monotonic", lambda: sum(mock.waits))
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        yield mock
        mock.shutdown()
        # A later mock may get its port.
        chat._ways_of.cache_clear()
        chat._client.cache_clear()

"""Servers on loopback: SMTP and a webhook, which keep what they are sent, and a relay."""

import json
import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from processes import free_port


class Inbox:
    def __init__(self):
        self.url, self.messages, self.refusing, self.refused = "", [], False, 0
        # For e-mail: the replies to certain addresses, and every address that was delivered to.
        self.replies, self.delivered = {}, []

    def take(self, message):
        self.refused += self.refusing
        self.messages += [] if self.refusing else [message]
        return not self.refusing

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.replies:
            envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.delivered += [] if self.refusing else envelope.rcpt_tos
        taken = self.take(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK" if taken else "451 Try again later"


@contextmanager
def mailbox():
    from aiosmtpd.controller import Controller

    inbox, port = Inbox(), free_port()
    inbox.url = f"mailto://127.0.0.1:{port}?from=digest@example.org&to=team@example.org"
    server = Controller(inbox, "127.0.0.1", port, server_hostname="localhost")
    server.start()
    try:
        yield inbox
    finally:
        server.stop()


@contextmanager
def web_server(handler):
    handler.log_message = lambda *_: None
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def webhook():
    inbox = Inbox()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            taken = inbox.take(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200 if taken else 500)
            self.end_headers()
            self.wfile.write(b"ok")

    with web_server(Handler) as inbox.address:
        inbox.url = f"json://user:hunter2@{inbox.address}/hooks/T0KEN"
        yield inbox


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads, is_cut = True, False

    @contextmanager
    def cut(self):
        self.is_cut = True
        yield
        self.is_cut = False


@contextmanager
def relay(port):
    """A way to another port, which can be cut."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as far:
                other = {self.request: far, far: self.request}
                while not way.is_cut:
                    for end in select.select(list(other), [], [], 0.1)[0]:
                        if not (data := end.recv(65536)):
                            return
                        other[end].sendall(data)

    with Relay(("127.0.0.1", 0), Handler) as way:
        way.port = way.server_address[1]
        threading.Thread(target=way.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield way
        finally:
            way.shutdown()

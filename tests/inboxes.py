"""Servers on loopback: SMTP, a webhook and a model, which keep what they are sent, and a relay."""

import json
import re
import select
import socket
import socketserver
import ssl
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address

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


def _tls(folder):
    """A server's context, and the file of its self-signed certificate."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=tests")
    host, now = x509.IPAddress(ip_address("127.0.0.1")), datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1)
        .not_valid_before(now - timedelta(1))
        .not_valid_after(now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([host]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    (file := folder / "mail.pem").write_bytes(certificate.public_bytes(pem) + private)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(file)
    return context, str(file)


@contextmanager
def mailbox(folder=None):
    """Given a folder for its certificate, it wants STARTTLS and a login. Under its `environment`
    that certificate is trusted."""
    from aiosmtpd.controller import Controller
    from aiosmtpd.smtp import AuthResult

    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"digest", b"hunter2"), handled=False)

    inbox, port, strict = Inbox(), free_port(), {}
    inbox.url = f"mailto://127.0.0.1:{port}?from=digest@example.org&to=team@example.org"
    if folder:
        context, file = _tls(folder)
        inbox.url = inbox.url.replace("mailto://", "mailtos://digest:hunter2@")
        inbox.environment = {"SSL_CERT_FILE": file}
        strict = {"tls_context": context, "require_starttls": True}
        strict |= {"authenticator": check, "auth_required": True}
    server = Controller(inbox, "127.0.0.1", port, server_hostname="localhost", **strict)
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


@contextmanager
def language_model():
    """It writes one theme, named after any word in -marsh, and gives it every post."""
    inbox = Inbox()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            asked = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            inbox.take(prompt := asked["messages"][0]["content"])
            posts = json.JSONDecoder().raw_decode(prompt.partition("Posts, as JSON:\n")[2])[0]
            reply = {at: [1] for at in posts}
            if "Themes, as JSON" not in prompt:
                name = " ".join(["Getting about", *re.findall(r"\w+marsh", prompt)[:1]])
                reply = {"themes": [{"name": name, "description": f"{name}, in any way"}]}
            choice = {"finish_reason": "stop", "message": {"content": json.dumps(reply)}}
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({"choices": [choice]}).encode())

    with web_server(Handler) as address:
        inbox.url = f"http://{address}/v1"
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

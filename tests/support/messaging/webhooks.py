"""A receiver of webhooks on loopback, which checks each signature as the Standard Webhooks specification says."""

import base64
import hashlib
import hmac
import json
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

SECRET = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        signed = f"{self.headers['webhook-id']}.{self.headers['webhook-timestamp']}.".encode() + body
        digest = hmac.new(base64.b64decode(SECRET.removeprefix("whsec_")), signed, hashlib.sha256).digest()
        genuine = self.headers["webhook-signature"] == f"v1,{base64.b64encode(digest).decode()}"
        fresh = abs(time.time() - int(self.headers["webhook-timestamp"])) < 300
        alert = json.loads(body)
        status = self.server.answer(self, alert) if genuine and fresh else 401
        self.server.tried.append(alert)
        if status == 204:
            self.server.taken.append(alert)
        if status:
            self.send_response(status)
            self.send_header("location", f"{self.server.url}/moved")
            self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def receiver(answer=lambda request, alert: 204):
    """`answer` gives a status, or None if it has replied itself. `tried` has every alert, and `taken` those of 204."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.answer, server.tried, server.taken = answer, [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()

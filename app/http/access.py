"""Decides who may ask what, before any route is looked at. So no route, page or file can be left unguarded."""

import re
from base64 import b64decode
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from ..service.hosts import is_loopback
from ..service.settings import Settings
from ..service.tokens import Caller, Right
from .problems import problem

HEALTH = "/health"
#: The questions that come with a body. Any other POST is taken to write.
_POSTED_QUESTION = re.compile(r"/api/(indices/[^/]+/(membership|whatif|reconcile|liability)|dry-run)")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")


class Access:
    """Middleware. It leaves the caller's right in `request.state.right`, and its name in `request.state.actor`."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._tokens = settings.tokens
        self._hosts = {host.lower() for host in settings.allowed_hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers, method, path = Headers(scope=scope), scope["method"], scope["path"]
        if not self._is_our_host(headers.get("host", "").lower()):
            return problem(403, "The Host header is not a name of this service. Add the name to allowed_hosts.")
        if self._is_from_another_site(headers, method):
            return problem(403, "A page from another site may not use this service.")
        right, actor = self._caller(headers.get("authorization", ""))
        scope.setdefault("state", {}).update(right=right, actor=actor)
        if right >= _needed(method, path):
            return None
        if right:
            return problem(403, "This needs a write token, sent as Authorization: Bearer TOKEN.")
        refusal = problem(401, "Send a valid token as Authorization: Bearer TOKEN, or as the password in a browser.")
        refusal.headers.append("WWW-Authenticate", 'Basic realm="fallenangel", charset="UTF-8"')
        refusal.headers.append("WWW-Authenticate", 'Bearer realm="fallenangel"')
        return refusal

    def _is_our_host(self, header: str) -> bool:
        """Another site can point its own name at this machine. Where tokens are asked for, that gains it nothing."""
        if self._tokens and not self._hosts:
            return True
        found = _HOST.fullmatch(header)
        return found is not None and (is_loopback(name := found[1] or found[2]) or name in self._hosts)

    def _is_from_another_site(self, headers: Headers, method: str) -> bool:
        """Browsers say where a request comes from. A link that a person follows is welcome from anywhere."""
        followed = method == "GET" and headers.get("sec-fetch-dest") == "document"
        # Origin alone is not enough: behind a TLS proxy we do not know our scheme, and so cannot compare it.
        if headers.get("sec-fetch-site") in ("cross-site", "same-site") and not followed:
            return True
        if (origin := headers.get("origin")) is None:
            return False
        try:
            return urlsplit(origin).netloc.lower() != headers.get("host", "").lower() or origin == "null"
        except ValueError:
            return True

    def _caller(self, authorization: str) -> Caller:
        if not self._tokens:
            return Caller(Right.WRITE, "http")
        scheme, _, credentials = authorization.partition(" ")
        offered = credentials.strip().encode("latin-1")
        if scheme.lower() == "bearer":
            return self._tokens.caller(offered)
        if scheme.lower() != "basic":
            return Caller(Right.NONE)
        try:
            password = b64decode(offered, validate=True).partition(b":")[2]
        except ValueError:
            return Caller(Right.NONE)
        # A browser sends these by itself, whoever's page asks it to. So they never write.
        right, name = self._tokens.caller(password)
        return Caller(min(right, Right.READ), name)


def _needed(method: str, path: str) -> Right:
    if method in ("GET", "HEAD"):
        return Right.NONE if path == HEALTH else Right.READ
    return Right.READ if method == "POST" and _POSTED_QUESTION.fullmatch(path) else Right.WRITE

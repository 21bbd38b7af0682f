"""The table `[alerts]` of the service's configuration. No message quotes a secret or an address."""

import os
import re
from base64 import b64decode
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretBytes,
    SecretStr,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from ..amqp import BrokerUrl
from ..jobs.settings import Actor, Seconds

SHORTEST_KEY = 24


def _key(given: Any, info: ValidationInfo) -> bytes:
    match given:
        case {"env": str(variable)} if len(given) == 1:
            if variable not in os.environ:
                raise ValueError("its environment variable is not set")
            text = os.environ[variable]
        case {"file": str(file)} if len(given) == 1:
            path = Path((info.context or {}).get("folder", ""), Path(file).expanduser())
            try:
                text = path.read_text(encoding="utf-8-sig", errors="replace")
            except OSError as error:
                raise ValueError(f"its file cannot be read: {error.strerror}") from None
        case _:
            raise ValueError('expected { env = "VARIABLE" } or { file = "PATH" }')
    try:
        key = b64decode(text.strip().removeprefix("whsec_"), validate=True)
    except ValueError:
        key = b""
    if len(key) < SHORTEST_KEY:
        raise ValueError(f"the secret is unfit: expected whsec_ and then {SHORTEST_KEY} or more bytes in base64")
    return key


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, hide_input_in_errors=True)


class WebhookSettings(_Table):
    """An address that is posted each alert."""

    name: Actor
    """What its place among the alerts is kept under, and what health and metrics call it."""
    url: SecretStr
    secret: Annotated[SecretBytes, BeforeValidator(_key), WithJsonSchema({})]
    """The file or the environment variable that holds the key to sign with."""
    timeout_seconds: Annotated[Seconds, Field(gt=0, le=300)] = 10

    @field_validator("url")
    @classmethod
    def _can_be_called(cls, url: SecretStr) -> SecretStr:
        text = url.get_secret_value()
        try:
            parts = urlsplit(text)
            fit = parts.scheme in ("http", "https") and (parts.hostname or "").encode("idna") and parts.port != 0
        except ValueError:
            fit = False
        if not fit or not re.fullmatch(r"[!-~]+", text) or "@" in parts.netloc:
            raise ValueError("expected an http:// or https:// address in ASCII, with no space, user or password")
        return url


class ExchangeSettings(_Table):
    """An AMQP exchange that is sent each alert, with the alert's kind as the routing key."""

    name: Actor
    """What its place among the alerts is kept under, and what health and metrics call it."""
    url: BrokerUrl
    exchange: Annotated[str, Field(pattern=r"^[A-Za-z0-9._:-]{1,127}$")]
    """If the broker has none of this name, a durable fanout is declared."""
    mandatory: bool = True
    """An alert that reaches no queue has failed, and is sent again."""


class AlertSettings(_Table):
    """With this table, even an empty one, the service raises alerts."""

    indices: tuple[str, ...] | None = None
    """The indices to watch; the five main ones if left out."""
    feed_down_seconds: Seconds = 10
    """How long a feed must keep failing before it is said to be down."""
    retry_seconds: Annotated[Seconds, Field(ge=0.05)] = 1
    """The wait after a destination's first failure. It doubles with each further one."""
    longest_retry_seconds: Annotated[Seconds, Field(ge=0.05)] = 300
    webhooks: tuple[WebhookSettings, ...] = ()
    exchanges: tuple[ExchangeSettings, ...] = ()

    def delay(self, failures: int) -> float:
        return min(self.retry_seconds * 2.0 ** min(failures - 1, 32), self.longest_retry_seconds)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [each.name for each in self.webhooks] + [each.name for each in self.exchanges]
        if len(set(names)) < len(names):
            raise ValueError("two destinations have the same `name`: expected one for each, since it keeps its place")
        return self

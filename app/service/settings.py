"""The service's one configuration file. A relative path in it is taken from the file's own folder."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator, model_validator
from pydantic_core import ErrorDetails

from ...events.errors import UsageError, did_you_mean
from ...replay.rulebooks import SHIPPED
from ..alerts.settings import AlertSettings, ExchangeSettings, WebhookSettings
from ..jobs.settings import Feed, FeedSettings, GateSettings, JobSettings, Place, QueueSettings
from .hosts import is_loopback
from .tokens import VARIABLES, Tokens

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
_HOST_NAME = re.compile(r"[A-Za-z0-9._-]+|[0-9A-Fa-f.]*:[0-9A-Fa-f.]*:[0-9A-Fa-f:.]*")


class Settings(BaseModel):
    """`indices` and `mappings` give names to files, so that a request can choose one without naming a path."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    db: str | None = Field(None, min_length=1, repr=False)
    host: str = Field("127.0.0.1", min_length=1)
    port: Annotated[int, Field(ge=0, le=65_535, strict=True)] = 8000
    allowed_hosts: tuple[str, ...] = ()
    max_request_bytes: Annotated[int, Field(ge=1, strict=True)] = 100_000_000
    tokens: Tokens = Tokens()
    signing_key: Place | None = Field(None, repr=False)
    indices: dict[str, Place] = {}
    mappings: dict[str, Place] = {}
    feeds: tuple[Feed, ...] = ()
    jobs: JobSettings = JobSettings()
    gates: GateSettings = GateSettings()
    alerts: AlertSettings | None = None

    @property
    def rulebooks(self) -> dict[str, str]:
        """Each name that a request may use, with what `Database` takes for it."""
        return {name: name for name in SHIPPED} | {name: str(path) for name, path in self.indices.items()}

    @field_validator("db")
    @classmethod
    def _anchored(cls, db: str | None, info: ValidationInfo) -> str | None:
        if db is None or "://" in db:
            return db
        return str(Path((info.context or {}).get("folder", ""), Path(db).expanduser()))

    @field_validator("allowed_hosts")
    @classmethod
    def _are_bare_names(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        for host in hosts:
            if not _HOST_NAME.fullmatch(host):
                raise ValueError(f"{host!r} is not a host's name: expected one with no scheme, port or wildcard")
        return hosts

    @field_validator("indices", "mappings")
    @classmethod
    def _are_well_named(cls, files: dict[str, Path], info: ValidationInfo) -> dict[str, Path]:
        for name, path in files.items():
            if not _NAME.fullmatch(name):
                raise ValueError(f"{name!r} is not a name: expected letters, digits, dots, dashes and underscores")
            if info.field_name == "indices" and name in SHIPPED:
                raise ValueError(f"{name!r} is the name of a shipped index: expected another")
            if not path.is_file():
                raise ValueError(f"there is no file {path}")
        return files

    @model_validator(mode="after")
    def _has_tokens_unless_local(self) -> Self:
        if not self.tokens and not is_loopback(self.host):
            raise ValueError(
                f"Refusing to listen on {self.host} without tokens: anyone who can reach it could write to the log. "
                f"Set {' or '.join(VARIABLES.values())}, or [tokens] in the configuration"
            )
        return self


def load_settings(
    file: str | None, *, db: str | None = None, host: str | None = None, port: int | None = None
) -> Settings:
    """The file's settings, if there is one, under those of the command line, and with the environment's tokens."""
    given = {} if file is None else _read(file)
    given |= {name: value for name, value in (("host", host), ("port", port)) if value is not None}
    context = {"folder": Path(file or "").parent}
    try:
        tokens = Tokens.model_validate(given.get("tokens", {}), context=context).with_environment()
    except ValidationError as error:
        raise _refusal(file, error, "tokens") from None
    except ValueError as error:
        raise UsageError(f"The service cannot start, because {error}.") from None
    try:
        settings = Settings.model_validate(given | {"tokens": tokens}, context=context)
    except ValidationError as error:
        raise _refusal(file, error) from None
    return settings if db is None else settings.model_copy(update={"db": db})


def _read(file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(Path(file).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UsageError(f"The configuration {file} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise UsageError(f"{file} is not valid TOML: it must be UTF-8 text.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{file} is not valid TOML: {error}.") from None


def _refusal(file: str | None, error: ValidationError, *table: str) -> UsageError:
    return UsageError("\n".join(_line(file, fault, table) for fault in error.errors(include_input=False)))


def _line(file: str | None, fault: ErrorDetails, table: tuple[str, ...]) -> str:
    place = (*table, *fault["loc"])
    cause = fault["msg"].removeprefix("Value error, ").rstrip(".") + "."
    if fault["type"] == "extra_forbidden":
        tables: dict[object, type[BaseModel]] = {
            "tokens": Tokens,
            "feeds": FeedSettings,
            "jobs": JobSettings,
            "gates": GateSettings,
            "alerts": AlertSettings,
            "webhooks": WebhookSettings,
            "exchanges": ExchangeSettings,
        }
        known = set(next((tables[part] for part in reversed(place[:-1]) if part in tables), Settings).model_fields)
        if place[0] == "feeds":
            known = {*known, *QueueSettings.model_fields} - {place[-1]}
        cause = f"there is no such setting.{did_you_mean(str(place[-1]), known)}"
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).removeprefix(".")
    return ": ".join(filter(None, (key and file, key, cause)))

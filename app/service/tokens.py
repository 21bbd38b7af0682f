"""The bearer tokens: where they come from, and what each allows."""

import hmac
import os
import re
from enum import IntEnum
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, SecretStr, ValidationInfo, WithJsonSchema

from ..jobs.settings import Actor

SHORTEST = 16
VARIABLES = {"read": "FALLENANGEL_READ_TOKEN", "write": "FALLENANGEL_WRITE_TOKEN"}

_TOKEN = re.compile(rf"[!-~]{{{SHORTEST},1024}}")


class Right(IntEnum):
    """Each includes those before it."""

    NONE = 0
    READ = 1
    WRITE = 2


class Caller(NamedTuple):
    """`name` is what its writes are recorded under."""

    right: Right
    name: str = "unnamed token"


def checked(token: str, subject: str = "the token") -> str:
    if not _TOKEN.fullmatch(token):
        raise ValueError(f"{subject} is unfit: expected {SHORTEST} to 1,024 ASCII characters, with no space")
    return token


def _fetched(given: Any, info: ValidationInfo) -> Any:
    """No message quotes what was given: a token may have been written in the wrong place."""
    match given:
        case SecretStr():
            return given
        case str():
            return checked(given)
        case {"env": str(variable)} if len(given) == 1:
            if variable not in os.environ:
                raise ValueError("its environment variable is not set")
            return checked(os.environ[variable].strip())
        case {"file": str(file)} if len(given) == 1:
            path = Path((info.context or {}).get("folder", ""), Path(file).expanduser())
            try:
                return checked(path.read_text(encoding="utf-8-sig", errors="replace").strip())
            except OSError as error:
                raise ValueError(f"its file cannot be read: {error.strerror}") from None
    raise ValueError('expected a token in quotes, { env = "VARIABLE" } or { file = "PATH" }')


class Token(BaseModel):
    """A `name` may stand beside `env` or `file`."""

    model_config = ConfigDict(frozen=True, hide_input_in_errors=True)

    secret: SecretStr
    name: Actor | None = None


def _named(given: Any, info: ValidationInfo) -> Any:
    if isinstance(given, Token):
        return given
    if isinstance(given, dict):
        place = {key: value for key, value in given.items() if key != "name"}
        return {"secret": _fetched(place, info), "name": given.get("name")}
    return {"secret": _fetched(given, info)}


# `Token`'s fields are not the keys that a configuration has, so they are kept out of the schema.
_Several = Annotated[
    tuple[Annotated[Token, BeforeValidator(_named), WithJsonSchema({})], ...],
    BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given]),
]


class Tokens(BaseModel):
    """The table `[tokens]`. With any token at all, every request needs one."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    read: _Several = ()
    write: _Several = ()

    def __bool__(self) -> bool:
        return bool(self.read or self.write)

    def with_environment(self) -> "Tokens":
        """These, and those in the two standard variables. One that is set but empty is an error, not an open door."""
        more = {
            kind: (*getattr(self, kind), _in_variable(variable))
            for kind, variable in VARIABLES.items()
            if variable in os.environ
        }
        return self.model_copy(update=more)

    def caller(self, offered: bytes) -> Caller:
        """Digests are compared, and all of them, so that the time taken tells nothing of a token or its length."""
        digest = sha256(offered).digest()
        matches = [
            Caller(right, token.name) if token.name else Caller(right)
            for right, tokens in ((Right.WRITE, self.write), (Right.READ, self.read))
            for token in tokens
            if hmac.compare_digest(digest, sha256(token.secret.get_secret_value().encode()).digest())
        ]
        return matches[0] if matches else Caller(Right.NONE)


def _in_variable(variable: str) -> Token:
    return Token(secret=SecretStr(checked(os.environ[variable].strip(), f"the token in {variable}")))

"""How a command is declared. The command line and the HTTP routes are generated from what is said here."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from types import NoneType
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, get_args, get_origin

from ...events.errors import UsageError
from .rows import Rows

REQUIRED = inspect.Parameter.empty

_Function = TypeVar("_Function", bound=Callable[..., Any])
#: What a shell was given, by the names of the function's parameters.
Given = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Option:
    """Offers a parameter in the shells, as in `Annotated[int, Option("How many.", "N")]`. Others are Python's alone."""

    help: str
    metavar: str | None = None
    _: KW_ONLY
    #: What the shells call it, if not by its name in Python.
    name: str | None = None
    #: A second flag for it.
    short: str | None = None
    #: It is given once for each value.
    many: bool = False
    #: It acts on this machine, so HTTP does not offer it.
    local: bool = False
    #: Turns what the command line was given into what the function takes.
    read: Callable[[Any], object] | None = None
    #: For the `first` of a range: an option that gives one month, in place of `first` and `last`.
    single: "Option | None" = None


@dataclass(frozen=True, slots=True)
class Argument(Option):
    """An option that the command line takes by position."""


@dataclass(frozen=True, slots=True)
class IndexArgument(Argument):
    """An index. `settings` is the help of the `--set` that varies it, if not the usual one."""

    settings: str | None = None


@dataclass(frozen=True, slots=True)
class FileArgument(Argument):
    """A file to read: a path or standard input on the command line, and the request's body over HTTP."""


class Parameter(NamedTuple):
    """A parameter as the shells see it. Its `kind` is a flag, a number, a choice or else text."""

    name: str
    kind: Any
    default: Any
    option: Option

    @property
    def offered_as(self) -> str:
        return self.option.name or self.name


class Strict(NamedTuple):
    """Offers `--strict`, with which the exit status is 1 if the rows have `failed`."""

    help: str
    failed: Callable[[Rows[Any]], bool]


@dataclass(frozen=True, slots=True)
class Command:
    """A decorator that offers a function in the shells. The function's first parameter is the `OpenLog`."""

    help: str
    _: KW_ONLY
    #: A line for each, without the program's name. A command with none is not on the command line.
    example: str = ""
    #: The address under /api. It is posted to if the command writes or takes a file.
    route: str | None = None
    #: The route's name in OpenAPI, if not the command's.
    operation: str | None = None
    #: Those of the table, or a function that chooses them. CSV and JSON have them all.
    columns: Sequence[str] | Callable[[Rows[Any], Given], Sequence[str]] = ()
    #: The label of the progress bar, if there is one.
    doing: str | None = "Replaying the log"
    #: Every query takes `known_at` and `rules`, even if it has no use for them, so that a script can pass them to all.
    kind: Literal["query", "write", "upkeep"] = "query"
    strict: Strict | None = None
    #: A flag that runs the command of its name in place of this one.
    instead: Option | None = None

    def __call__(self, function: _Function) -> _Function:
        vars(function)["command"] = self
        return function


def declared(function: Callable[..., Any]) -> Command | None:
    return getattr(function, "command", None)


def parameters(function: Callable[..., Any]) -> Iterator[Parameter]:
    """Those of a function's named parameters that the shells offer."""
    for each in inspect.signature(function).parameters.values():
        if get_origin(each.annotation) is Annotated:
            found = parameter(each.name, each.annotation, each.default)
            if each.kind is each.VAR_POSITIONAL and not isinstance(found.option, FileArgument):
                found = found._replace(default=None)
            if found.option.single:
                yield Parameter("single", str, None, found.option.single)
                found = found._replace(default=None)
            yield found


def keyword_parameters(function: Callable[..., Any]) -> Iterator[Parameter]:
    """The keys of a function's `**keywords: Unpack[...]`."""
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.VAR_KEYWORD:
            for name, annotation in get_args(each.annotation)[0].__annotations__.items():
                yield parameter(name, annotation, False if get_args(annotation)[0] is bool else None)


def parameter(name: str, annotation: Any, default: object) -> Parameter:
    python_type, option = get_args(annotation)
    choices = [python_type] if get_origin(python_type) is Literal else get_args(python_type) or [python_type]
    kinds = [kind for kind in choices if kind is not NoneType]
    return Parameter(name, str if str in kinds or option.many else kinds[0], default, option)


def arguments(function: Callable[..., Any], given: Given, spelt: Callable[[str], str]) -> tuple[list[object], Given]:
    """What a function takes of `given`, by position and by name."""
    given = _as_range(given, spelt) if "single" in given else given
    positional: list[object] = []
    named: dict[str, object] = {}
    for name, each in list(inspect.signature(function).parameters.items())[1:]:
        if each.kind is each.VAR_POSITIONAL:
            positional, named = [*named.values(), *(given[name] or ())], {}
        elif name in given:
            named[name] = given[name]
    keywords = {each.name: given[each.name] for each in keyword_parameters(function) if each.name in given}
    return positional, named | keywords


def _as_range(given: Given, spelt: Callable[[str], str]) -> Given:
    match given["single"], given["first"], given["last"]:
        case (str() as first, None, None) | (None, str() as first, str()):
            return {**given, "first": first}
    single, first, last = map(spelt, ("as_of", "from", "to"))
    raise UsageError(f"Expected either {single} for one profile, or both {first} and {last} for a range.")

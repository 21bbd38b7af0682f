"""A corporate-action message as either standard spells it, before its meaning is worked out."""

from dataclasses import dataclass, field

#: The value of a figure that the sender does not know yet, and of one in a form that is not read.
UNKNOWN, OTHER_FORM = "UKWN", "OTHER"

#: A scheme, ISIN or CUSIP, with a code.
Security = tuple[str, str]


class Figures(dict[str, list[str]]):
    """The values in one part of a message, by ISO 15022's qualifier.

    A date is YYYY-MM-DD and a number has a point. A quantity or a price follows its type, as in FAMT/1000 and
    PRCT/102; a price that pays an amount for a face amount is ACTU/1021.25/1000, and a ratio is 1/20. A code of the
    sender's own follows its issuer and a slash, so that it is never taken for the standard's.
    """

    def add(self, name: str, *values: str) -> None:
        self.setdefault(name, []).extend(values)

    def join(self, other: "Figures") -> None:
        for name, values in other.items():
            self.add(name, *values)

    def known(self, name: str) -> list[str]:
        return [value for value in self.get(name, ()) if value != UNKNOWN]


@dataclass(slots=True)
class Option:
    """One outcome for holders, with its movements. `credited` has None for a security with no ISIN or CUSIP."""

    number: str = ""
    figures: Figures = field(default_factory=Figures)
    credited: list[Security | None] = field(default_factory=list)

    @property
    def is_open(self) -> bool:
        return {"CANC", "INTV"}.isdisjoint(self.figures.get("OSTA", ()))

    @property
    def is_default(self) -> bool:
        return "Y" in self.figures.get("DFLT", ())


@dataclass(slots=True)
class Message:
    """A message, or one page of it. What a figure means depends on where it stands, so the parts are kept apart.

    `terms` describe the bond, `event` the corporate action, and each option one outcome. An account's own figures
    are never kept. `choice` is MAND, CHOS or VOLU, and `status` is a processing status such as COMP.
    """

    standard: str
    line: int = field(compare=False)
    function: str = ""
    code: str = ""
    action: str = ""
    reference: str = ""
    previous: str = ""
    prepared: str = ""
    choice: str = ""
    status: str = ""
    page: int = 1
    is_last_page: bool = True
    security: Security | None = None
    terms: Figures = field(default_factory=Figures)
    event: Figures = field(default_factory=Figures)
    options: list[Option] = field(default_factory=list)
    narrative: list[str] = field(default_factory=list)

    def open_options(self) -> list[Option]:
        """The options that are neither cancelled nor inactive, with the default first."""
        return sorted((option for option in self.options if option.is_open), key=lambda option: not option.is_default)

    def parts(self) -> list[Figures]:
        """The parts that tell of the action, in the order in which they count."""
        return [self.event, *(option.figures for option in self.open_options())]

    def stated(self, name: str) -> list[str]:
        """A qualifier's different values, in the order in which they count."""
        return list(dict.fromkeys(value for part in self.parts() for value in part.get(name, ())))


class MessageError(ValueError):
    """A message that breaks its standard. It is worded as a `BadRecord` is."""

    def __init__(self, field: str | None, value: object, expected: str, line: int | None = None) -> None:
        super().__init__(expected)
        self.field, self.value, self.line = field, value, line

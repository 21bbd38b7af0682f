"""The parameters that requests share. A misspelt one is refused: left out, it would answer another question."""

from importlib.util import find_spec
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from ...engine.profile.segments import DIMENSIONS
from ..api.arguments import RulesChoice

MOST_ROWS = 100_000
USUAL_ROWS = 1_000

_LARGEST_SEQ = 10**18 - 1

Day = Annotated[str, Field(description="YYYY-MM-DD, or a month as YYYY-MM.", examples=["2020-06-15"])]
Bond = Annotated[str, Field(description="A bond's name, ISIN or CUSIP.", max_length=1_000, examples=["HARBOR-28"])]
Limit = Annotated[int, Field(ge=1, le=MOST_ROWS)]
Seq = Annotated[int, Field(ge=0, le=_LARGEST_SEQ)]
Dimension = Annotated[str, Field(json_schema_extra={"enum": list(DIMENSIONS)})]

#: The type of a command's parameter, where its metavar says more than Python's type does.
BY_METAVAR: dict[str | None, Any] = {
    "DATE": Day,
    "MONTH": Day,
    "BOND": Bond,
    "OTHER": Annotated[str, Field(examples=["ftse-tw"])],
    "DIMENSION": Dimension,
    "point|comma": Literal["point", "comma"],
}
#: The fields that bound an answer too long to send, by command.
NARROWED = {"log": {"last": (Limit | None, None), "limit": (Limit, USUAL_ROWS)}}


class Asked(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Literal["json", "csv", "xlsx", "parquet"] | None = Field(
        None, description="Without it, JSON, or CSV if Accept asks for text/csv."
    )

    @field_validator("format")
    @classmethod
    def _can_be_written(cls, format: str | None) -> str | None:
        """Checked first, so that nothing is ingested by a request that cannot be answered."""
        if format == "parquet" and not find_spec("pyarrow"):
            raise ValueError("Parquet needs pyarrow, of the extra `frames`, which this server lacks")
        return format


class Known(Asked):
    known_at: str | None = Field(None, description="Answer from the log as it stood at a seq, or at a time in UTC.")
    rules: RulesChoice = Field("historical", description="Each month's own rules, or the latest ones throughout.")

    @property
    def view(self) -> dict[str, Any]:
        """The two arguments that the queries of an index share."""
        return {"known_at": self.known_at, "rules": self.rules}


class Paged(Known):
    limit: Limit | None = Field(None, description="The most rows to give. `next` leads to the rest.")
    offset: Seq = Field(0, description="The rows to pass over.")


class Membership(Known):
    bond: Bond
    as_of: Day


class Feed(Asked):
    after: Seq = Field(0, description="The `position` of the last answer that you dealt with.")
    limit: Limit = Field(USUAL_ROWS, description="A block of prices is never split, so an answer may have more.")


class Since(Paged):
    after: Seq = Field(description="The `position` of the last answer that you dealt with.")


class Sent(Asked):
    name: str | None = Field(None, max_length=200, description="What the log calls the file. It is never a path.")


class Events(Sent):
    skip_bad: bool = Field(False, description="Take the good records, and name the bad ones in `warnings`.")
    override_corrections: bool = Field(False, description="Let the prices win over corrections made by hand.")

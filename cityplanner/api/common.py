"""What the API's routes share: text, pages of records, and pages of rows."""

from typing import Annotated, Any, Generic, TypeVar

import numpy as np
import pandas as pd
from django.db.models import QuerySet
from django.http import HttpResponse
from ninja import Field, Schema
from pydantic import BaseModel, ConfigDict, StringConstraints

from cityplanner.studies.tables import LONGEST_TEXT

ItemT = TypeVar("ItemT")
# PostgreSQL cannot store a NUL.
Text = Annotated[str, StringConstraints(max_length=10_000, pattern=r"^[^\x00]*$")]
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=LONGEST_TEXT, pattern=r"^[^\x00]*$")
]
Seed = Annotated[int, Field(ge=0, le=2**31 - 1)]
Row = dict[str, Any]
NO_CONTENT = {204: None}


class Given(BaseModel):
    """A request's body. A misspelt field is an error, not a default."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Window(Schema):
    limit: int = Field(100, ge=1, le=10_000)
    offset: int = Field(0, ge=0, le=2**31)

    def of(self, items: QuerySet | pd.DataFrame) -> dict[str, Any]:
        part = items[self.offset : self.offset + self.limit]
        if isinstance(items, QuerySet):
            return {"count": items.count(), "items": list(part)}
        frame: pd.DataFrame = part
        is_known = frame.notna() & ~frame.isin([np.inf])
        return {"count": len(items), "items": frame.astype(object).where(is_known, None).to_dict("records")}


class Page(Schema, Generic[ItemT]):
    count: int = Field(description="Of all pages together.")
    items: list[ItemT]


class TableOut(Schema):
    name: str
    row_count: int


def no_content() -> HttpResponse:
    return HttpResponse(status=204)


def file_answer(*content_types: str) -> dict[str, Any]:
    content: dict[str, Any] = {name.partition(";")[0]: {} for name in content_types}
    return {"responses": {200: {"description": "The file.", "content": content}}}

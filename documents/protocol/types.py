"""The kinds of value that the keys of a TOML file take."""

import datetime
from typing import Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.fields import FieldInfo


def _day(day: Any) -> str:
    """TOML has dates and JSON has none, so a date is kept as text."""
    try:
        return datetime.date.fromisoformat(str(day)).isoformat()
    except ValueError:
        raise ValueError("must be a date such as 2024-03-31") from None


def _whole(number: Any) -> Any:
    """TOML reads 1e5 as a float."""
    return int(number) if isinstance(number, float) and number.is_integer() else number


Whole = Annotated[int, BeforeValidator(_whole)]
Positive = Annotated[float, Field(gt=0)]
Spread = Annotated[float, Field(ge=0, le=1e6)]
# From the Dead Sea to above the highest laboratory: anything else is a slip or another unit.
Elevation = Annotated[float, Field(ge=-500, le=9000)]
AirPressure = Annotated[float, Field(ge=300, le=1200)]
Name = Annotated[str, Field(min_length=1, max_length=120, pattern=r"^[^\x00-\x1f]+$")]
Unit = Annotated[str, Field(max_length=40, pattern=r"^[^\x00-\x1f]*$")]
Day = Annotated[str, BeforeValidator(_day)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


def takes_text(option: FieldInfo) -> bool:
    """The other options are numbers, flags and choices."""
    kinds = [option.annotation]
    for kind in kinds:
        kinds += get_args(kind)
    return str in kinds

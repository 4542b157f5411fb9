"""Typed settings. Forms and `--help` derive from their titles, descriptions and sections."""

import difflib
from collections.abc import Mapping
from typing import Any, TypeVar, cast

import pydantic
from pydantic.fields import FieldInfo

from cityplanner.studies.distances import Rounding
from cityplanner.studies.faults import Fault, StudyError
from cityplanner.studies.tables import LARGEST_NUMBER


class BaseSettings(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


SettingsT = TypeVar("SettingsT", bound=BaseSettings)


def setting(default: Any, title: str, description: str, section: str = "", **options: Any) -> Any:
    """`labels` names a choice's values for planners; other options are pydantic's limits."""
    extra = {"section": section, "labels": options.pop("labels", {})}
    return pydantic.Field(default, title=title, description=description, json_schema_extra=extra, **options)


def section_of(info: FieldInfo) -> str:
    return str(cast(dict[str, Any], info.json_schema_extra)["section"])


def labels_of(info: FieldInfo) -> dict[str, str]:
    return dict(cast(dict[str, Any], info.json_schema_extra)["labels"])


def amount(default: float | None, title: str, description: str, section: str) -> Any:
    return setting(default, title, description, section, ge=0, le=LARGEST_NUMBER)


class TravelSettings(BaseSettings):
    cost_per_km: float = amount(1.0, "Cost per km", "For each unit of freight.", "Travel costs")
    cost_per_hour: float = amount(0.0, "Cost per hour", "For each unit of freight.", "Travel costs")
    detour_factor: float = setting(
        1.0, "Detour factor", "Road over straight-line distance; about 1.3 in most cities. Not used with streets.",
        "Travel costs", gt=0, le=100,
    )  # fmt: skip
    speed_kmh: float = setting(
        30.0,
        "Speed (km/h)",
        "On empty roads. It turns distance into hours where there are no streets.",
        "Travel costs",
        ge=0.1,
        le=1e6,
    )
    rounding: Rounding = setting(
        "none", "Rounding", "Rounds each distance to whole km.", "Travel costs",
        labels={"none": "None", "nearest": "To the nearest", "up": "Up"},
    )  # fmt: skip


def parse_settings(
    kind: type[SettingsT], stored: Mapping[str, Any], overrides: Mapping[str, Any]
) -> tuple[SettingsT, list[str]]:
    """The settings, and notes on those left out: a study may also hold settings for other models."""
    values, notes, faults = {}, [], []
    for key, value in {**stored, **overrides}.items():
        close = difflib.get_close_matches(key, kind.model_fields, n=1, cutoff=0.9 if key not in overrides else 0.6)
        if key in kind.model_fields:
            values[key] = value
        elif close or key in overrides:
            hint = f"Did you mean {close[0]}?" if close else f"There are {', '.join(kind.model_fields)}."
            faults.append(Fault(f"There is no setting {key}. {hint}"))
        else:
            notes.append(f"This model has no setting {key}, so it was ignored.")
    try:
        settings = kind.model_validate(values)
    except pydantic.ValidationError as error:
        faults += [_fault(problem) for problem in error.errors()]
    if faults:
        raise StudyError(faults)
    return settings, notes


def _fault(problem: Mapping[str, Any]) -> Fault:
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if not problem["loc"]:
        return Fault(f"{message}.")
    return Fault(f"The setting {problem['loc'][0]} is {problem['input']!r}. {message}.")

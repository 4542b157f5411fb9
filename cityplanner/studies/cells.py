"""Raw cells as text."""

import datetime

import numpy as np
import pandas as pd


def as_text(cells: pd.Series) -> pd.Series:
    """Text as typed: a whole number that a spreadsheet stored as 7.0 is "7". Blank is ""."""
    if isinstance(cells.dtype, pd.StringDtype):
        return cells.fillna("").astype("str").str.strip()
    codes, values = pd.factorize(cells.map(str, na_action="ignore") if _has_lists(cells) else cells)
    texts = pd.array([*map(spell, values), ""], dtype="str")
    return pd.Series(texts[codes], cells.index)


def spell(value: object) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value).strip()


def _has_lists(cells: pd.Series) -> bool:
    return cells.dtype == object and not all(map(pd.api.types.is_hashable, cells))

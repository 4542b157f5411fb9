"""How two versions of a table of places differ, in words."""

import pandas as pd

from cityplanner.studies.study import Study
from cityplanner.studies.words import list_names


def place_differences(before: Study, after: Study, table: str) -> str:
    """Empty if they are the same."""
    if table in before.tables and table in after.tables and _are_equal(before.tables[table], after.tables[table]):
        return ""
    old, new = (study.tables.get(table, pd.DataFrame({"id": []})).set_index("id") for study in (before, after))
    both, columns = old.index.intersection(new.index), old.columns.union(new.columns, sort=False)
    # A column that is missing and one that is blank say the same.
    first, second = (frame.reindex(index=both, columns=columns) for frame in (old, new))
    is_blank = (first.isna() | (first == "")) & (second.isna() | (second == ""))
    differs = (first.astype(object) != second.astype(object)) & ~is_blank
    changed = list_names([name.replace("_", " ") for name in columns[differs.any()]])
    counts = {
        "added": len(new) - len(both),
        "removed": len(old) - len(both),
        f"changed ({changed})": int(differs.any(axis=1).sum()),
    }
    return list_names([f"{count:,} {what}" for what, count in counts.items() if count])


def _are_equal(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    """The usual case, which every result's page asks about, is much faster to tell."""
    return list(first) == list(second) and all(first[name].array.equals(second[name].array) for name in first)

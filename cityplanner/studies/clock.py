"""Times of day, as minutes after midnight."""

import math
import re

import numpy as np

from cityplanner.studies.faults import Fault
from cityplanner.studies.study import Study
from solvers.core.arrays import Floats

# A spreadsheet's time may come with a date, or as a duration.
CLOCK = re.compile(
    r"(?:1899-12-3[01][ T]|(?P<days>1) day, )?(?P<hours>\d{1,2})"
    r"(?:[:.h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?|h)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
COMPLAINT = "is not a time of day, such as 08:30."
WINDOW_COLUMNS = ("window_start", "window_end")


def parse_clock(text: str) -> float:
    """NaN if it is no time. Hours go on to 47, for rounds that pass midnight."""
    if not (match := CLOCK.fullmatch(text.strip())):
        return math.nan
    hours = int(match["hours"]) + 24 * bool(match["days"])
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "p") if 1 <= hours <= 12 else 48
    # 0.25 is a spreadsheet's 06:00, and 9.50 may be either of two times. Neither is guessed.
    if hours >= 48 or (re.match(r"\d+\.", text.strip()) and not match["half"]):
        return math.nan
    return 60 * hours + int(match["minutes"] or 0) + float(match["seconds"] or 0) / 60


def format_clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def read_windows(study: Study) -> tuple[Floats, Floats, list[Fault]]:
    """When each customer's window opens and closes; a blank is no limit."""
    frame, origin, faults, times = study.tables["customers"], study.origin("customers"), [], []
    for column, blank in zip(WINDOW_COLUMNS, (0.0, math.inf), strict=True):
        times.append(np.array([parse_clock(text) if text else blank for text in study.texts("customers", column)]))
        if np.isnan(times[-1]).any():
            faults += origin.faults_at(frame[column][np.isnan(times[-1])], column, COMPLAINT)
    if (is_backwards := times[1] < times[0]).any():
        complaint = "is before the window's start. After midnight, count on: 01:00 is 25:00."
        faults += origin.faults_at(frame["window_end"][is_backwards], "window_end", complaint)
    return times[0], times[1], faults

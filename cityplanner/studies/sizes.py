"""How large an input may be. Each limit is checked before the work that it guards against."""

from cityplanner.studies.faults import refuse

MOST_BYTES = 4 * 2**30
MOST_UNPACKED_BYTES = 8 * 2**30
MOST_ROWS = 200_000_000
MOST_CELLS = 800_000_000
# A workbook's cells become Python objects, and its blank ones count too.
MOST_WORKBOOK_CELLS = 60_000_000
# Sites and customers are database rows.
MOST_PLACES = 500_000


def check_bytes(file: str, count: int) -> None:
    if count > MOST_BYTES:
        raise refuse(f"It is {count / 2**20:,.0f} MB, and we read up to {MOST_BYTES / 2**20:,.0f} MB.", file)


def check_unpacked_bytes(file: str, count: int) -> None:
    if count > MOST_UNPACKED_BYTES:
        raise refuse(f"It unpacks to more than {MOST_UNPACKED_BYTES / 2**20:,.0f} MB.", file)


def check_grid(file: str, rows: int, columns: int, is_workbook: bool = False) -> None:
    if rows > MOST_ROWS:
        raise refuse(f"It has {rows:,} rows, and we read up to {MOST_ROWS:,}.", file)
    if rows * columns > (most := MOST_WORKBOOK_CELLS if is_workbook else MOST_CELLS):
        raise refuse(f"It spans {rows:,} rows and {columns:,} columns, and we read up to {most:,} cells.", file)


def check_places(file: str, rows: int) -> None:
    if rows > MOST_PLACES:
        raise refuse(f"It has {rows:,} places, and a city takes up to {MOST_PLACES:,} of a kind.", file)

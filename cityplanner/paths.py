"""Where CityPlanner keeps its files on this computer."""

import os
import tempfile
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent


def data_folder() -> Path:
    chosen = os.environ.get("CITYPLANNER_DATA_DIR")
    return Path(chosen).resolve() if chosen else platformdirs.user_data_path("cityplanner", appauthor=False)


def shipped_folder(name: str) -> Path:
    """A wheel has `templates` and `static` inside the package, and a checkout beside it."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


def ensure_kernel_cache() -> None:
    """numba caches beside the code, and cannot be imported if it finds nowhere to write."""
    if "NUMBA_CACHE_DIR" in os.environ or os.access(PACKAGE.parent / "solvers", os.W_OK):
        return
    folder = platformdirs.user_cache_path("cityplanner", appauthor=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="cityplanner-"))
    os.environ["NUMBA_CACHE_DIR"] = str(folder)

"""Where stored files are kept: a folder, or S3. Either lists a city's files, and never shows half of one."""

import errno
import os
import uuid
from pathlib import Path
from typing import IO, Any, Protocol, cast

from django.core.files.storage import FileSystemStorage, default_storage


class ListingStorage(Protocol):
    def sizes_under(self, folder: str) -> dict[str, int]:
        """In bytes, by name."""


class FolderStorage(FileSystemStorage):
    def sizes_under(self, folder: str) -> dict[str, int]:
        sizes = {}
        for path in Path(self.path(folder)).rglob("*"):
            try:
                if path.is_file():
                    sizes[path.relative_to(self.location).as_posix()] = path.stat().st_size
            except FileNotFoundError:
                continue
        return sizes

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        """A name is random, or follows from the content, so a file that has it is the same file."""
        return name

    def _save(self, name: str, content: IO[Any]) -> str:
        partial = f"{name}.{uuid.uuid4().hex}.partial"
        try:
            super()._save(partial, content)  # type: ignore[misc]
            with Path(self.path(partial)).open("r+b") as file:
                os.fsync(file.fileno())
            Path(self.path(partial)).replace(self.path(name))
        finally:
            self.delete(partial)
        return name


def sizes_under(folder: str) -> dict[str, int]:
    return cast(ListingStorage, default_storage).sizes_under(folder)


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

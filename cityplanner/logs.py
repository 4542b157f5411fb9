"""Log lines that say which run or import they are about, as text or as JSON."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

_subject: ContextVar[tuple[tuple[str, int], ...]] = ContextVar("subject", default=())


@contextmanager
def logging_about(**subject: int) -> Iterator[None]:
    token = _subject.set(tuple(subject.items()))
    try:
        yield
    finally:
        _subject.reset(token)


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        subject = "".join(f" {key}={value}" for key, value in _subject.get())
        return f"{self.formatTime(record)} {record.levelname} {record.name}{subject}: {super().format(record)}"


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line = {"time": time, "level": record.levelname, "logger": record.name, "message": record.getMessage()}
        error = {"error": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps(line | dict(_subject.get()) | error)

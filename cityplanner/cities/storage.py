"""Where a city's files are stored, and when they go."""

import uuid
from functools import partial
from pathlib import PurePath
from typing import Any

from django.db import models, transaction
from django.db.models.signals import post_delete


def city_path(record: Any, name: str) -> str:
    """A name of our own: nothing that a user typed becomes part of a path."""
    suffix = PurePath(name).suffix if name in ("table.parquet", "result.zip") else ""
    return f"cities/{record.city.pk}/{record._meta.model_name}s/{uuid.uuid4().hex}{suffix}"


def delete_file_with(model: type[models.Model], field: str) -> None:
    """Delete a record's file once the record is gone for good, unless another record shares it."""

    def delete_if_unused(file: Any) -> None:
        if not model._default_manager.filter(**{field: file.name}).exists():
            file.storage.delete(file.name)

    def on_delete(instance: models.Model, **_: Any) -> None:
        if file := getattr(instance, field):
            transaction.on_commit(partial(delete_if_unused, file), robust=True)

    post_delete.connect(on_delete, sender=model, weak=False)

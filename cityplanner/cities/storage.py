"""Where a city's files are stored, and when they go."""

import uuid
from functools import partial
from pathlib import PurePath
from typing import Any

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.signals import post_delete

from cityplanner.storage import sizes_under

FILE_FIELDS: list[tuple[type[models.Model], str]] = []


def city_path(record: Any, name: str) -> str:
    """A name of our own: nothing that a user typed becomes part of a path."""
    suffix = PurePath(name).suffix if name in ("table.parquet", "result.zip") else ""
    return f"cities/{record.city.pk}/{record._meta.model_name}s/{uuid.uuid4().hex}{suffix}"


def delete_file_with(model: type[models.Model], field: str) -> None:
    """Delete a record's file once the record is gone for good, unless another record shares it."""

    @transaction.atomic
    def delete_if_unused(file: Any) -> None:
        # A new run may be taking up the same snapshot, under its city's lock.
        list(apps.get_model("cities.City").objects.select_for_update(no_key=True).filter(pk=file.name.split("/")[1]))
        if not model._default_manager.filter(**{field: file.name}).exists():
            file.storage.delete(file.name)

    def on_delete(instance: models.Model, **_: Any) -> None:
        if file := getattr(instance, field):
            transaction.on_commit(partial(delete_if_unused, file), robust=True)

    FILE_FIELDS.append((model, field))
    post_delete.connect(on_delete, sender=model, weak=False)


def files_in_use(folder: str) -> set[str]:
    return {
        name
        for model, field in FILE_FIELDS
        for name in model._default_manager.filter(**{f"{field}__startswith": f"{folder}/"}).values_list(
            field, flat=True
        )
    }


def free_files_of(instance: models.Model, **_: Any) -> None:
    """Of a deleted city: also those that a failed save left. What a copy of it shares stays."""
    folder = f"cities/{instance.pk}"

    def free() -> None:
        for name in sizes_under(folder).keys() - files_in_use(folder):
            default_storage.delete(name)

    transaction.on_commit(free, robust=True)

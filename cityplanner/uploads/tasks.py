"""Imports an upload: in the request if it is small, and in a worker if it is large."""

import logging
from datetime import timedelta
from typing import Any

from celery import signals
from django.db import connection, transaction
from django.utils import timezone

from cityplanner.celery_app import app
from cityplanner.studies.conversion import Reading
from cityplanner.uploads.checking import check_upload
from cityplanner.uploads.importing import commit_upload
from cityplanner.uploads.models import Upload

logger = logging.getLogger(__name__)

ABANDONED_AFTER = timedelta(days=1)


def run_import(pk: int) -> None:
    """Does nothing unless the upload is waiting, so a task may safely arrive twice."""
    uploads = Upload.objects.filter(pk=pk)
    if not uploads.filter(state=Upload.State.QUEUED).update(state=Upload.State.CHECKING):
        return
    try:
        upload = uploads.get()
        checked = check_upload(upload, Reading(**upload.reading), upload.is_update)
        if checked.faults:
            uploads.update(state=Upload.State.REVIEW, remarks=[str(fault) for fault in checked.faults])
            return
        uploads.update(state=Upload.State.SAVING)
        with transaction.atomic():
            # In one transaction with the import, so that it happens once.
            if uploads.filter(state=Upload.State.SAVING).update(state=Upload.State.DONE):
                owner = commit_upload(upload, checked.study, upload.is_update)
                remarks = [f"Imported {checked.row_count:,} rows from {upload.file_name}.", *checked.study.notes]
                uploads.update(destination=owner.get_absolute_url(), remarks=remarks)
    except Exception as error:
        logger.exception("Upload %s failed", pk)
        uploads.update(state=Upload.State.REVIEW, remarks=[f"The server could not import it ({type(error).__name__})."])


def start_import(upload: Upload, answers: dict[str, Any], reading: dict[str, Any], is_update: bool) -> None:
    Upload.objects.filter(pk=upload.pk, state=Upload.State.REVIEW).update(
        state=Upload.State.QUEUED, answers=answers, reading=reading, is_update=is_update
    )
    (enqueue_import if upload.is_large else run_import)(upload.pk)


def forget_abandoned_uploads(new: Upload) -> None:
    new.city.uploads.filter(created_at__lt=timezone.now() - ABANDONED_AFTER).delete()
    # A mended file takes the place of the one that failed.
    new.city.uploads.filter(table_name=new.table_name, state=Upload.State.REVIEW).exclude(remarks=[]).delete()


@app.task(name="cityplanner.import_upload")
def import_upload(pk: int) -> None:
    try:
        run_import(pk)
    finally:
        connection.close()


def enqueue_import(pk: int) -> None:
    try:
        import_upload.apply_async([pk], retry=False)
    except Exception:
        logger.exception("Upload %s could not be sent to the broker", pk)
        remarks = ["The queue for large files cannot be reached. Try again in a moment."]
        Upload.objects.filter(pk=pk).update(state=Upload.State.REVIEW, remarks=remarks)


@signals.worker_ready.connect
def _resume_imports(**_: Any) -> None:
    """An import that a stopped worker left behind changed nothing, and can start again."""
    Upload.objects.filter(state__in=Upload.BUSY).update(state=Upload.State.QUEUED)
    for upload in Upload.objects.filter(state=Upload.State.QUEUED):
        enqueue_import(upload.pk)

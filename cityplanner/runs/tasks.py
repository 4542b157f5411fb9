"""The Celery app, and the task that solves a run."""

import logging
import threading
from functools import partial
from typing import Any

from celery import signals
from django.db import connection, transaction

from cityplanner.celery_app import app
from cityplanner.runs.models import Run
from cityplanner.runs.recovery import recover_abandoned_runs
from cityplanner.runs.supervisor import execute_run, shutting_down

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 10


@app.task(name="cityplanner.solve_run")
def solve_run(pk: int) -> None:
    try:
        execute_run(pk)
    finally:
        connection.close()


def enqueue(pk: int) -> None:
    """Tell the workers of a run. If the broker is down, a worker's sweep tells them later."""
    waiting = Run.objects.filter(pk=pk, state=Run.State.QUEUED)
    try:
        solve_run.apply_async([pk], retry=False)
    except Exception:
        logger.exception("Run %s could not be sent to the broker", pk)
    else:
        waiting.update(is_enqueued=True)


def enqueue_on_commit(run: Run) -> None:
    transaction.on_commit(partial(enqueue, run.pk))


def sweep() -> None:
    recover_abandoned_runs()
    for run in Run.objects.filter(state=Run.State.QUEUED, is_enqueued=False).order_by("pk").only("pk"):
        enqueue(run.pk)


@signals.worker_ready.connect
def _start_sweeping(**_: Any) -> None:
    # The last worker may have taken messages with it.
    Run.objects.filter(state=Run.State.QUEUED).update(is_enqueued=False)
    threading.Thread(target=_keep_sweeping, daemon=True).start()


@signals.worker_shutting_down.connect
def _release_runs(**_: Any) -> None:
    shutting_down.set()


def _keep_sweeping() -> None:
    while not shutting_down.is_set():
        try:
            sweep()
        except Exception:
            logger.exception("The sweep for waiting runs failed")
        finally:
            connection.close()
        shutting_down.wait(SWEEP_SECONDS)

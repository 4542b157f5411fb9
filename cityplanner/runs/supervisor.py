"""Claims a run, watches its child process, and stores what comes of it."""

import logging
import tempfile
import threading
from pathlib import Path

from django.core.files import File
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from cityplanner.cities.colours import assign_colours
from cityplanner.runs.models import Run
from cityplanner.runs.process import Child
from cityplanner.studies.report import load_summary

logger = logging.getLogger(__name__)

BEAT_SECONDS = 0.4
HEADLINE_FIELDS = ("status", "objective", "bound", "gap", "seconds", "plan", "expected_cost")
# Set when the worker shuts down: runs then go back to the queue instead of holding it up.
shutting_down = threading.Event()


def execute_run(pk: int) -> None:
    """Does nothing unless the run is waiting, so a task may safely arrive twice."""
    run = claim(pk)
    if run is None:
        return
    try:
        with tempfile.TemporaryDirectory(prefix="cityplanner-run-") as folder:
            child = Child(run, Path(folder))
            try:
                _supervise(run, child)
            finally:
                child.close()
    except Exception as error:
        logger.exception("Run %s failed", pk)
        remark = f"The server could not run it ({type(error).__name__}). Its log has the details."
        _while_ours(run).update(state=Run.State.FAILED, finished_at=timezone.now(), remark=remark)


@transaction.atomic
def claim(pk: int) -> Run | None:
    claimed = Run.objects.filter(pk=pk, state=Run.State.QUEUED).update(
        state=Run.State.RUNNING, attempts=F("attempts") + 1, heartbeat_at=timezone.now(), trace=[]
    )
    return Run.objects.get(pk=pk) if claimed else None


def _while_ours(run: Run) -> QuerySet[Run]:
    return Run.objects.filter(pk=run.pk, state=Run.State.RUNNING, attempts=run.attempts)


def _supervise(run: Run, child: Child) -> None:
    ours = _while_ours(run)
    while (status := child.wait(BEAT_SECONDS)) is None and not child.is_overdue:
        if shutting_down.is_set() and not run.cancel_requested:
            ours.update(state=Run.State.QUEUED, attempts=F("attempts") - 1, is_enqueued=False)
            return
        if not ours.update(heartbeat_at=timezone.now(), trace=list(child.trace)):
            return
        if ours.filter(cancel_requested=True).exists():
            run.cancel_requested = True
            child.ask_to_stop()
    child.close()
    if status is None:
        run.remark = "The solver did not stop in time, and was ended."
    elif status != 0:
        logger.error("The solver of run %s ended with status %s\n%s", run.pk, status, child.errors)
        cause = child.errors.splitlines()[-1] if status > 0 and child.errors else "The server may be short of memory."
        run.remark = f"The solver ended unexpectedly. {cause}"
    _store(run, child, has_crashed=bool(status))


def _store(run: Run, child: Child, has_crashed: bool) -> None:
    run.trace = child.trace
    if child.result_path.exists():
        with child.result_path.open("rb") as file:
            summary = load_summary(file)
            run.headline = {field: summary.get(field) for field in HEADLINE_FIELDS}
            run.result.save("result.zip", File(file), save=False)
    if run.cancel_requested and run.headline.get("status") not in ("optimal", "infeasible"):
        run.state = Run.State.CANCELLED
    else:
        run.state = Run.State.FINISHED if run.result and not has_crashed else Run.State.FAILED
    fields = {name: getattr(run, name) for name in ("state", "trace", "headline", "remark")}
    with transaction.atomic():
        is_stored = _while_ours(run).update(**fields, result=run.result.name or "", finished_at=timezone.now())
        if is_stored and run.has_plan:
            assign_colours(run.city_id, run.headline["plan"].get("open_sites", []))
    if not is_stored:
        run.result.delete(save=False)

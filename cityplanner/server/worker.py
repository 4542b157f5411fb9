"""The Celery worker that `cityplanner serve` starts. It stops when its standard input closes."""

import os
import signal
import sys
import threading

import django
from django.conf import settings

from cityplanner.celery_app import app


def main() -> None:
    django.setup()
    app.autodiscover_tasks(["cityplanner.runs", "cityplanner.uploads"], force=True)

    threading.Thread(target=_stop_with_server, daemon=True).start()
    app.Worker(
        pool="threads",
        concurrency=settings.CONCURRENT_RUNS,
        loglevel="WARNING",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def _stop_with_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)


if __name__ == "__main__":
    main()

"""Keeps a worker process alive for each kind of job, and stops them in order."""

import logging
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from typing import Self

from django.conf import settings

logger = logging.getLogger(__name__)

STOP_SECONDS = 15
# A worker that dies so often within so many seconds will not get better.
MOST_DEATHS, DEATH_SECONDS = 5, 120


def stop_on_signals() -> None:
    """Also when a shell started us in the background, and so with Ctrl-C ignored."""
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)


class Crew:
    def __init__(self, jobs: list[str]) -> None:
        self.has_failed, self._jobs, self._stopping = False, jobs, threading.Event()
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._processes = {
            job: _start(job) for job in self._jobs + ["compile"] * ("solves" in self._jobs and settings.COMPILE_AHEAD)
        }
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._watcher.join()
        for process in self._processes.values():
            assert process.stdin
            process.stdin.close()
        deadline = time.monotonic() + STOP_SECONDS
        for process in self._processes.values():
            try:
                process.wait(deadline - time.monotonic())
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                process.kill()

    def _watch(self) -> None:
        deaths = deque([-float("inf")], maxlen=MOST_DEATHS)
        while not self._stopping.wait(1):
            for job in [
                job for job, process in self._processes.items() if process.poll() is not None and job in self._jobs
            ]:
                logger.error("The worker for %s stopped with status %s", job, self._processes[job].returncode)
                deaths.append(time.monotonic())
                if len(deaths) == MOST_DEATHS and deaths[-1] - deaths[0] < DEATH_SECONDS:
                    # A server that queues runs for nobody is worse than one that stops and says why.
                    self.has_failed = True
                    signal.raise_signal(signal.SIGINT)
                    return
                self._processes[job] = _start(job)


def _start(job: str) -> subprocess.Popen[bytes]:
    """In a process group of its own, so that Ctrl-C reaches only us. It stops when its standard input closes."""
    command = [sys.executable, "-P", "-m", "cityplanner.server.worker", job]
    return subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)

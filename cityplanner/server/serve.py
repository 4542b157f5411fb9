"""`cityplanner serve`: the web server in this process, and a Celery worker in another."""

import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress

import django
import waitress
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import OperationalError, connections

from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.sizes import MOST_BYTES

WORKER_STOP_SECONDS = 15
WEB_THREADS = 8


def run_server(host: str, port: int) -> int:
    # Also when a shell started us in the background, and so with Ctrl-C ignored.
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        print(f"Cannot listen on {host}:{port}: {error.strerror}. Try another --port.", file=sys.stderr)
        return 1
    django.setup()
    try:
        sign_in = _set_up()
    except OperationalError as error:
        print(f"Cannot use the database: {error}", file=sys.stderr)
        return 1
    name = f"[{host}]" if ":" in host else host
    settings.ALLOWED_HOSTS.append(name)
    server = waitress.create_server(
        get_wsgi_application(), sockets=[listener], threads=WEB_THREADS, max_request_body_size=MOST_BYTES + 2**20
    )
    # In a session of its own, so that Ctrl-C reaches only us and we stop things in order.
    worker = subprocess.Popen(
        [sys.executable, "-P", "-m", "cityplanner.server.worker"], stdin=subprocess.PIPE, start_new_session=True
    )
    stopping = threading.Event()
    threading.Thread(target=_stop_if_worker_dies, args=(worker, stopping), daemon=True).start()
    print(f"\nCityPlanner is at http://{name}:{listener.getsockname()[1]}/", *sign_in, sep="\n")
    print(f"Data is kept in {settings.DATA_DIR}. Ctrl-C stops.", flush=True)
    with suppress(KeyboardInterrupt):
        server.run()
    stopping.set()
    worker_died = worker.poll() is not None
    _stop(worker)
    print("Stopped.", flush=True)
    return int(worker_died)


def _set_up() -> list[str]:
    """Migrate and compile. Returns the lines that say how to sign in."""
    from cityplanner.server.first_start import set_up_if_new

    print("Starting. The first time takes about a minute, to compile the solvers.", flush=True)
    call_command("migrate", verbosity=0)
    for model in MODELS.values():
        model.warm_up()
    lines = set_up_if_new()
    connections.close_all()
    return lines


def _stop_if_worker_dies(worker: subprocess.Popen[bytes], stopping: threading.Event) -> None:
    """A server that queues runs for nobody is worse than one that stops and says why."""
    status = worker.wait()
    if not stopping.is_set():
        print(f"The worker stopped with status {status}.", file=sys.stderr)
        signal.raise_signal(signal.SIGINT)


def _stop(worker: subprocess.Popen[bytes]) -> None:
    assert worker.stdin
    worker.stdin.close()
    try:
        worker.wait(WORKER_STOP_SECONDS)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        worker.kill()

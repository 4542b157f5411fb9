"""A team's server under load, on loopback: planners browse while two workers clear a queue."""

import json
import random
import statistics
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

import requests

from benchmarks.common import header, row
from tests.servers import wait_for
from tests.services import Postgres, Redis, running
from tests.team import Team, new_session, running_team, submit

PLANNERS, RUNS, TIMED_RUNS, QUIET_SECONDS, PAUSE_SECONDS = 50, 200, 40, 60, (3, 9)
PASSWORD = "only for this benchmark"
ADD_PLANNERS = f"""
from django.contrib.auth.hashers import make_password
password = make_password("{PASSWORD}")
for number in range({PLANNERS}):
    Membership.objects.create(city_id=1, user=User.objects.create(username=f"planner{{number}}", password=password))
"""


def run() -> None:
    with tempfile.TemporaryDirectory() as folder, running(Postgres) as postgres, running(Redis) as redis:
        environment = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.address}
        environment |= {"CITYPLANNER_THREADS": "1", "CITYPLANNER_WEB_PROCESSES": "2", "CITYPLANNER_LOG_FORMAT": "json"}
        with running_team(Path(folder), **environment) as team:
            team.sign_in(team.start_web())
            team.api("/runs/1/cancel", "POST")
            alone = _seconds_to_clear(team, ["alone"])
            team.stop("alone")
            together = _seconds_to_clear(team, ["first", "second"])
            header("measure", "under load", "peer", "ratio")
            row(
                f"{TIMED_RUNS} runs, no browsing",
                f"two workers: {together:.0f} s",
                f"one: {alone:.0f} s",
                f"{alone / together:.2f} times faster",
            )
            _browse_under_load(team)


def _queue(team: Team, count: int) -> list[int]:
    given = {"name": "Plan", "scenario_set": 1}
    return [team.api("/cities/1/runs", "POST", json=given | {"seed": seed})["id"] for seed in range(count)]


def _wait_for_all(team: Team, runs: list[int]) -> None:
    for each in runs[-2:]:
        while team.api(f"/runs/{each}")["is_active"]:
            time.sleep(2)
    wait_for(lambda: not any(each["is_active"] for each in team.api("/cities/1/runs?limit=1000")["items"]))


def _seconds_to_clear(team: Team, workers: list[str]) -> float:
    """From the first run's start to the last one's end, with the queue filled beforehand."""
    runs = _queue(team, TIMED_RUNS)
    for name in workers:
        team.start(name, "worker", "--only", "solves")
    _wait_for_all(team, runs)
    times = [datetime.fromisoformat(line["time"]) for line in _logged(team, workers) if line.get("run") in runs]
    return (max(times) - min(times)).total_seconds()


def _logged(team: Team, names: list[str]) -> list[dict]:
    return [json.loads(line) for name in names for line in team.log(name).splitlines() if line.startswith("{")]


def _browse_under_load(team: Team) -> None:
    assert team.run("manage", "shell", "--command", ADD_PLANNERS).returncode == 0
    sessions, stop, answers = [new_session() for _ in range(PLANNERS)], threading.Event(), []
    for number, session in enumerate(sessions):
        submit(session, f"{team.address}/sign-in/", username=f"planner{number}", password=PASSWORD)

    def browse(session: requests.Session, seed: int) -> None:
        """What a browser asks for: a result with its map, then another day, then the city."""
        chance = random.Random(seed)
        # Not all on the same page at the same moment.
        stop.wait(chance.uniform(0, 2 * sum(PAUSE_SECONDS)))
        while True:
            run = f"/runs/{chance.randint(2, 1 + 2 * TIMED_RUNS)}"
            result = [f"{run}/{part}/" for part in ("result", "map", "map/layers", "map/scenarios/0")]
            for paths in (
                result,
                [f"{run}/map/scenarios/{chance.randrange(10)}/"],
                ["/cities/1/", "/cities/1/map/", "/cities/1/map/layers/"],
            ):
                if stop.wait(chance.uniform(*PAUSE_SECONDS)):
                    return
                started = time.perf_counter()
                statuses = {session.get(team.address + path, allow_redirects=False).status_code for path in paths}
                answers.append((time.perf_counter() - started, statuses == {200}))

    with ThreadPoolExecutor(PLANNERS) as pool:
        planners = pool.map(browse, sessions, range(PLANNERS))
        try:
            time.sleep(QUIET_SECONDS)
            quiet = len(answers)
            _wait_for_all(team, runs := _queue(team, RUNS))
        finally:
            stop.set()
    list(planners)
    for name, share in (("median", 50), ("95th percentile", 95)):
        idle, busy = (
            1000 * statistics.quantiles([each[0] for each in own], n=100)[share - 1]
            for own in (answers[:quiet], answers[quiet:])
        )
        row(
            f"a page with all its requests, {name}",
            f"{busy:.0f} ms",
            f"empty queue: {idle:.0f} ms",
            f"{busy / idle:.1f}",
        )
    lines = _logged(team, ["first", "second", "web"])
    counts = Counter((line.get("run"), line["message"]) for line in lines)
    once = sum(
        counts[each, "Solving location by auto, try 1"] == counts[each, "The run ended as finished"] == 1
        for each in runs
    )
    errors = sum(not is_right for _, is_right in answers) + sum(line["level"] != "INFO" for line in lines)
    row("outcome", f"{len(answers) - quiet:,} pages, {errors} errors; {once} of {RUNS} runs ended once", "", "")

from django.conf import settings as django_settings
from django.db import models
from django.urls import reverse

from cityplanner.cities.models import City
from cityplanner.cities.storage import city_path, delete_file_with
from cityplanner.scenarios.models import ScenarioSet
from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.model import Tradeoff
from cityplanner.studies.tables import LONGEST_TEXT
from solvers.core.limits import DEFAULT_GAP, DEFAULT_SECONDS


class Curve(models.Model):
    """A trade-off curve. Each of its points is a run."""

    city = models.ForeignKey(City, models.CASCADE, related_name="curves")
    model = models.CharField(max_length=40)
    kind = models.CharField(max_length=40)
    origin = models.ForeignKey("Run", models.SET_NULL, null=True, blank=True, related_name="curves")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Cost against {self.tradeoff.subject}"

    def get_absolute_url(self) -> str:
        return reverse("curve", args=[self.pk])

    @property
    def tradeoff(self) -> Tradeoff:
        return MODELS[self.model].tradeoffs[self.kind]


class Run(models.Model):
    """This row is the truth about a run. The broker's message only says that it is worth a look."""

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Solving"
        FINISHED = "finished", "Finished"
        CANCELLED = "cancelled", "Stopped"
        FAILED = "failed", "Failed"

    ACTIVE = (State.QUEUED, State.RUNNING)

    city = models.ForeignKey(City, models.CASCADE, related_name="runs")
    name = models.CharField(max_length=LONGEST_TEXT)
    created_by = models.ForeignKey(django_settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    origin = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="follow_ups")
    curve = models.ForeignKey(Curve, models.CASCADE, null=True, blank=True, related_name="points")
    # Its sites were given, not chosen.
    is_stress_test = models.BooleanField(default=False)
    # Its origin's snapshot, with other settings.
    is_what_if = models.BooleanField(default=False)
    is_baseline = models.BooleanField(default=False)

    # What to solve. None of it changes once the run exists.
    snapshot = models.FileField(max_length=255)
    # The stored tables that went into the snapshot, by which a later change to them is noticed.
    sources = models.JSONField(default=dict, blank=True)
    scenario_set = models.ForeignKey(ScenarioSet, models.SET_NULL, null=True, blank=True, related_name="runs")
    scenario_set_name = models.CharField(max_length=LONGEST_TEXT, blank=True)
    model = models.CharField(max_length=40, default="location")
    method = models.CharField(max_length=40, default="auto")
    settings = models.JSONField(default=dict, blank=True)
    time_limit = models.FloatField(default=DEFAULT_SECONDS)
    gap = models.FloatField(default=DEFAULT_GAP)
    seed = models.PositiveIntegerField(default=0)

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    # Counts claims, so that a worker that was given up for dead cannot write over its successor.
    attempts = models.PositiveSmallIntegerField(default=0)
    worker = models.CharField(max_length=300, blank=True)
    is_enqueued = models.BooleanField(default=False)
    cancel_requested = models.BooleanField(default=False)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    # Points of [seconds, best plan, bound].
    trace = models.JSONField(default=list, blank=True)

    # The few fields of the result that lists show.
    headline = models.JSONField(default=dict, blank=True)
    result = models.FileField(upload_to=city_path, max_length=255, blank=True)
    # Why it failed, or was cut short.
    remark = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["city"], condition=models.Q(is_baseline=True), name="one_baseline_in_a_city"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("run" if self.is_active else "result", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.state in self.ACTIVE

    @property
    def runs_ahead(self) -> int:
        is_waiting = self.state == self.State.QUEUED
        return Run.objects.filter(state__in=self.ACTIVE, pk__lt=self.pk).count() if is_waiting else 0

    @property
    def has_plan(self) -> bool:
        return self.headline.get("plan") is not None

    @property
    def expected(self) -> float:
        """A plan's objective, without any penalties."""
        value = self.headline.get("expected_cost")
        return float(self.headline["objective"] if value is None else value)


class Worker(models.Model):
    """A process that takes jobs. It keeps its own row fresh."""

    class Jobs(models.TextChoices):
        SOLVES = "solves"
        IMPORTS = "imports"

    name = models.CharField(max_length=300, unique=True)
    jobs = models.CharField(max_length=10, choices=Jobs)
    slots = models.PositiveSmallIntegerField()
    machine = models.CharField(max_length=300)
    cores = models.PositiveSmallIntegerField()
    heartbeat_at = models.DateTimeField()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


delete_file_with(Run, "snapshot")
delete_file_with(Run, "result")

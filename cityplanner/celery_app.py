"""The Celery app that runs and imports share."""

from celery import Celery

app = Celery("cityplanner")
app.config_from_object("django.conf:settings", namespace="CELERY")

from django.urls import path

from cityplanner.runs import views

urlpatterns = [
    path("cities/<int:pk>/solve/", views.run_create, name="run-create"),
    path("runs/<int:pk>/", views.run_detail, name="run"),
    path("runs/<int:pk>/progress/", views.run_progress, name="run-progress"),
    path("runs/<int:pk>/cancel/", views.run_cancel, name="run-cancel"),
    path("runs/<int:pk>/delete/", views.run_delete, name="run-delete"),
]

from django.urls import path

from cityplanner.uploads import views

urlpatterns = [
    path("cities/<int:pk>/upload/<slug:name>/", views.upload_create, name="upload-create"),
    path(
        "cities/<int:pk>/scenario-sets/<int:set_pk>/upload/<slug:name>/",
        views.upload_create,
        name="upload-create-in-set",
    ),
    path("uploads/<int:pk>/", views.upload_review, name="upload"),
]

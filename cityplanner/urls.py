from django.contrib import admin
from django.contrib.auth import views as accounts
from django.urls import include, path

from cityplanner.server.health import healthz

admin.site.site_header = admin.site.site_title = "CityPlanner administration"

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("sign-in/", accounts.LoginView.as_view(template_name="accounts/sign_in.html"), name="login"),
    path("sign-out/", accounts.LogoutView.as_view(), name="logout"),
    path(
        "password/", accounts.PasswordChangeView.as_view(template_name="accounts/password.html"), name="password_change"
    ),
    path(
        "password/changed/",
        accounts.PasswordChangeDoneView.as_view(template_name="accounts/password_changed.html"),
        name="password_change_done",
    ),
    path("admin/", admin.site.urls),
    path("", include("cityplanner.cities.urls")),
    path("", include("cityplanner.scenarios.urls")),
    path("", include("cityplanner.uploads.urls")),
    path("", include("cityplanner.runs.urls")),
    path("", include("cityplanner.results.urls")),
    path("", include("cityplanner.api.urls")),
]

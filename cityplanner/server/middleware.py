"""What holds for every response: signing in, the policy on scripts, and plain words when there is no room."""

import base64
import hashlib
import logging
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from cityplanner.cities.quotas import QuotaError
from cityplanner.storage import is_disk_full

logger = logging.getLogger(__name__)

View = Callable[[HttpRequest], HttpResponse]


def content_security_policy(get_response: View) -> View:
    """Only our own files may run, and the `inline_scripts` that a response names. Plotly and Leaflet set styles."""

    def respond(request: HttpRequest) -> HttpResponse:
        response, tiles = get_response(request), urlsplit(settings.TILE_URL)
        digests = (
            base64.b64encode(hashlib.sha256(each.encode()).digest()) for each in getattr(response, "inline_scripts", ())
        )
        tile_source = f"{tiles.scheme}://{tiles.netloc.replace('{s}', '*')}".removeprefix("://")
        sources = {
            "default-src": ["'self'"],
            "script-src": ["'self'", *(f"'sha256-{digest.decode()}'" for digest in digests)],
            "style-src": ["'self'", "'unsafe-inline'"],
            "img-src": ["'self'", "data:", "blob:", tile_source],
            "object-src": ["'none'"],
            "base-uri": ["'none'"],
            "form-action": ["'self'"],
            "frame-ancestors": ["'self'"],
        }
        response["Content-Security-Policy"] = "; ".join(" ".join([key, *own]).strip() for key, own in sources.items())
        return response

    return respond


class SignInMiddleware(LoginRequiredMiddleware):
    """Django looks the user up even for a public view, and the health checks must answer with no database."""

    def process_view(self, request: HttpRequest, view_func: Any, view_args: Any, view_kwargs: Any) -> Any:
        return (
            super().process_view(request, view_func, view_args, view_kwargs)
            if getattr(view_func, "login_required", True)
            else None
        )


class NoRoomMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, QuotaError):
            return render(request, "refused.html", {"title": "You have reached a limit", "words": error}, status=429)
        if not is_disk_full(error):
            return None
        logger.error("The disk is full", exc_info=error)
        words = "The server's disk is full, so nothing was changed. Tell an administrator, and try again later."
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": words}, status=507)
        return render(request, "refused.html", {"title": "It could not be saved", "words": words}, status=507)

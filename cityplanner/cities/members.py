"""Views of a city's members, of its invitations, and of who changed what."""

import logging
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.mail import send_mail
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from cityplanner.cities.access import cities_of, get_city
from cityplanner.cities.history import locked, log_change
from cityplanner.cities.models import City, Invitation, Role

logger = logging.getLogger(__name__)


class InvitationForm(forms.ModelForm):
    class Meta:
        model = Invitation
        fields = ["email", "role"]


@never_cache
def member_list(request: HttpRequest, pk: int) -> HttpResponse:
    city, context = get_city(request, pk, Role.OWNER), dict[str, Any]()
    form = InvitationForm(request.POST or None, instance=Invitation(city=city))
    if form.is_valid():
        context["address"] = request.build_absolute_uri(reverse("invitation", args=[form.instance.issue()]))
        log_change(city, request.user.pk, f"Invited {form.instance}.")
        context["is_sent"] = _mail(request, form.instance, context["address"])
        form = InvitationForm()
    context |= {"members": city.memberships.select_related("user").order_by("pk"), "roles": Role.choices}
    context |= {"city": city, "form": form, "invitations": Invitation.open().filter(city=city)}
    return render(request, "cities/members.html", context)


@require_POST
def member_change(request: HttpRequest, pk: int, member_pk: int) -> HttpResponse:
    """Sets the role, or with `remove` ends the membership."""
    with locked(get_city(request, pk, Role.OWNER).pk) as city:
        member = get_object_or_404(city.memberships, pk=member_pk)
        role = None if "remove" in request.POST else request.POST.get("role", "")
        if role not in (None, *Role.values):
            messages.error(request, "There is no such role.")
        elif role != Role.OWNER and list(city.memberships.filter(role=Role.OWNER)) == [member]:
            messages.error(request, "A city needs an owner. Make someone else one first.")
        else:
            own = city.memberships.filter(pk=member_pk)
            own.update(role=role) if role else own.delete()
            log_change(
                city, request.user.pk, words := f"Made {member.user} {role}." if role else f"Removed {member.user}."
            )
            messages.success(request, words)
    return redirect("members", pk) if cities_of(request.user, Role.OWNER).filter(pk=pk) else redirect("cities")


@require_POST
def invitation_revoke(request: HttpRequest, pk: int, invitation_pk: int) -> HttpResponse:
    city = get_city(request, pk, Role.OWNER)
    invitation = get_object_or_404(city.invitations, pk=invitation_pk)
    log_change(city, request.user.pk, f"Withdrew the invitation of {invitation}.")
    invitation.delete()
    return redirect("members", pk)


def change_list(request: HttpRequest, pk: int) -> HttpResponse:
    city: City = get_city(request, pk)
    page = Paginator(city.changes.all(), 50).get_page(request.GET.get("page"))
    return render(request, "cities/changes.html", {"city": city, "page": page})


def _mail(request: HttpRequest, invitation: Invitation, address: str) -> bool:
    if not (invitation.email and settings.SENDS_MAIL):
        return False
    body = f"{request.user} invites you to plan freight for {invitation.city}. To accept, open:\n\n{address}\n"
    try:
        return bool(send_mail("An invitation to CityPlanner", body, None, [invitation.email]))
    except OSError:
        logger.exception("An invitation could not be mailed")
        return False

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from cityplanner.cities.history import locked, log_change
from cityplanner.cities.models import Invitation, Role, digest_of
from cityplanner.cities.quotas import bytes_stored_by

EMAIL_HELP = {"email": "Optional. A link to reset your password is sent there."}


class JoinForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username", "email"]
        help_texts = EMAIL_HELP


class EmailForm(forms.ModelForm):
    password = forms.CharField(label="Your password", widget=forms.PasswordInput, strip=False)

    class Meta:
        model = User
        fields = ["email"]
        help_texts = EMAIL_HELP

    def clean_password(self) -> None:
        """Whoever sets the address can reset the password."""
        if not self.instance.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("That is not your password.")


def account(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(pk=request.user.pk or 0)
    form = EmailForm(request.POST or None, instance=user)
    if form.is_valid():
        user.save(update_fields=["email"])
        messages.success(request, "Saved your address.")
        return redirect("account")
    context = {
        "stored": bytes_stored_by(user.pk) / 2**20,
        "most": settings.STORAGE_MB,
        "runs": settings.MOST_QUEUED_RUNS,
    }
    return render(request, "accounts/account.html", context | {"form": form})


@login_not_required
@never_cache
def invitation(request: HttpRequest, secret: str) -> HttpResponse:
    """Whoever is signed in joins. Anyone else gets an account first."""
    invitations = Invitation.open().filter(digest=digest_of(secret))
    if (found := invitations.first()) is None:
        return render(request, "accounts/invitation.html", status=404)
    form = None if request.user.is_authenticated else JoinForm(request.POST or None, initial={"email": found.email})
    if request.method == "POST":
        with locked(found.city_id) as city:
            if (form is None or form.is_valid()) and invitations.delete()[0]:
                user = form.save() if form else request.user
                member, _ = city.memberships.get_or_create(user=user, defaults={"role": found.role})
                member.role = max(member.role, found.role, key=Role.values.index)
                member.save()
                log_change(city, user.pk, f"Joined as {member.role}.")
                if form:
                    login(request, member.user, settings.AUTHENTICATION_BACKENDS[-1])
                return redirect(city)
    return render(request, "accounts/invitation.html", {"invitation": found, "form": form})

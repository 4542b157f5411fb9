"""The page on which a user makes and revokes tokens, and the check of a token."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from ninja.security import HttpBearer

from cityplanner.api.models import Token, digest_of, issue_token

# Noting every use would make each read a write.
NOTE_USE_EVERY = timedelta(minutes=1)


class TokenAuthentication(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Any:
        found = Token.objects.select_related("user").filter(digest=digest_of(token), user__is_active=True).first()
        if found is None:
            return None
        if not found.last_used_at or found.last_used_at < timezone.now() - NOTE_USE_EVERY:
            Token.objects.filter(pk=found.pk).update(last_used_at=timezone.now())
        # So that the pages' own checks apply.
        request.user = found.user
        return found.user


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name"]


@never_cache
def token_list(request: HttpRequest) -> HttpResponse:
    form, secret = TokenForm(request.POST or None), None
    if form.is_valid():
        form, secret = TokenForm(), issue_token(request.user, form.cleaned_data["name"])
    context = {"form": form, "secret": secret, "tokens": _tokens_of(request.user)}
    return render(request, "accounts/tokens.html", context)


@require_POST
def token_revoke(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(_tokens_of(request.user), pk=pk).delete()
    messages.success(request, "The token no longer works.")
    return redirect("tokens")


def _tokens_of(user: Any) -> QuerySet[Token]:
    return Token.objects.filter(user=user)

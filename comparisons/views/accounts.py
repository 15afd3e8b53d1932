"""Joining, signing in, and one's own account."""

from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.models import User
from django.db import IntegrityError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from comparisons import access, jobs
from comparisons.actions.accounts import accept_invitation, open_invitation
from comparisons.actions.base import Refused
from comparisons.forms.accounts import JoinForm
from comparisons.models import ApiToken, Invitation
from comparisons.views.base import Request


@login_not_required
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = open_invitation(secret)
    if not invitation:
        return render(request, "accounts/join.html", status=404)
    signed_in = request.user if isinstance(request.user, User) else None
    sent = request.POST if request.method == "POST" and not signed_in else None
    form = JoinForm(sent, initial={"email": invitation.email})
    if request.method == "POST" and (signed_in or form.is_valid()):
        try:
            user = accept_invitation(invitation, (lambda: signed_in) if signed_in else form.save)
        except Refused as refusal:
            messages.error(request, str(refusal))
        except IntegrityError:
            form.add_error("username", "Somebody has just taken this name.")
        else:
            if not signed_in:
                login(request, user, backend="django.contrib.auth.backends.ModelBackend")
            return redirect(invitation.comparison or "home")
    return render(request, "accounts/join.html", {"invitation": invitation, "form": form})


def account(request: Request) -> HttpResponse:
    return render(
        request, "accounts/account.html", {"tokens": access.visible(ApiToken, request.user)}
    )


def administration(request: Request) -> HttpResponse:
    if not request.user.is_superuser:
        raise Http404
    invitations = access.visible(Invitation, request.user).filter(participant=None)
    context = {
        "invitations": [one for one in invitations if one.is_valid],
        "people": User.objects.order_by("username"),
        "workers": jobs.workers_on_duty(),
        "mail": settings.MAIL_CONFIGURED,
    }
    return render(request, "accounts/administration.html", context)


class PasswordReset(auth.PasswordResetView):
    template_name = "accounts/reset.html"
    email_template_name = "accounts/reset_mail.txt"
    subject_template_name = "accounts/reset_subject.txt"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context, mail=settings.MAIL_CONFIGURED)

    def form_valid(self, form: PasswordResetForm) -> HttpResponse:
        if not settings.MAIL_CONFIGURED:
            return self.form_invalid(form)
        site = urlsplit(settings.SITE_URL)
        form.save(
            domain_override=site.netloc,
            use_https=site.scheme == "https",
            email_template_name=self.email_template_name,
            subject_template_name=self.subject_template_name,
        )
        messages.success(
            self.request, "If an account has that address, a link is on its way to it."
        )
        return redirect("login")

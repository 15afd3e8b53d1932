"""E-mail says that something has happened and where to look. It never holds figures."""

import logging
from collections.abc import Iterable

from django.conf import settings
from django.core.mail import send_mass_mail
from django.db import transaction

from comparisons.models import Comparison, Membership, Participant

logger = logging.getLogger(__name__)


def send(addresses: Iterable[str], subject: str, body: str) -> bool:
    """One message each, so that nobody learns the others' addresses. False if none went out."""
    # A line break in a user's text would start a header of its own.
    messages = [
        (" ".join(subject.split()), body, None, [address]) for address in addresses if address
    ]
    if not (settings.MAIL_CONFIGURED and messages):
        return False
    try:
        return bool(send_mass_mail(messages))
    except (OSError, ValueError) as error:
        logger.error("Mail could not be sent: %s", error)
        return False


def tell(
    laboratories: Iterable[Participant], comparison: Comparison, subject: str, text: str = ""
) -> None:
    """Once the change is stored: mail that fails must not undo it."""
    members = Membership.objects.filter(participant__in=list(laboratories), user__is_active=True)
    addresses = list(members.values_list("user__email", flat=True))
    body = (
        f"{text or subject + '.'}\n\n{comparison.identifier}: "
        f"{settings.SITE_URL}{comparison.get_absolute_url()}\n"
    )
    transaction.on_commit(lambda: send(addresses, f"{comparison.identifier}: {subject}", body))

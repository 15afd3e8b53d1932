"""Personal tokens."""

from django.contrib.auth.models import User
from django.utils import timezone
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from comparisons.models import ApiToken
from comparisons.models.accounts import digest


class BearerToken(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = (
            ApiToken.objects.select_related("user")
            .filter(digest=digest(key), user__is_active=True)
            .first()
        )
        if not token:
            raise AuthenticationFailed("This token is unknown or has been revoked.")
        # By the day, so that reading does not mean writing each time.
        if token.last_used_on != (today := timezone.localdate()):
            ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
        return token.user, token

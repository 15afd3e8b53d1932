"""Records that never change once written."""

from typing import Any, NoReturn, TypeVar

from django.db import models
from django.utils import timezone

_Model = TypeVar("_Model", bound=models.Model)


class ImmutableError(RuntimeError):
    """A mistake in the program: no user's action leads here."""


class ImmutableQuerySet(models.QuerySet[_Model]):
    def update(self, **fields: Any) -> NoReturn:
        raise ImmutableError(self.model.__name__)

    def delete(self) -> NoReturn:
        raise ImmutableError(self.model.__name__)


class Immutable(models.Model):
    created_at = models.DateTimeField(default=timezone.now)

    objects = ImmutableQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise ImmutableError(type(self).__name__)
        super().save(**options)

    def delete(self, *args: Any, **options: Any) -> NoReturn:
        raise ImmutableError(type(self).__name__)

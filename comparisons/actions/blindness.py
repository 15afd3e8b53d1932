"""Records when the pilot stops being blind."""

from collections.abc import Iterable

from django.contrib.auth.models import User

from comparisons.access import laboratory_of
from comparisons.actions.base import Scene, acting
from comparisons.models import FirstSight, Kind, Series, Stage
from comparisons.runs.links import linked_series


def about_to_see(user: User, series: Series, whose: int | None = None) -> None:
    """Call before showing figures: those of the laboratory `whose`, or all that a run shows."""
    own = laboratory_of(user, series.comparison)
    if not own or not own.is_pilot or own.pk == whose:
        return
    seen = [series] if whose else [series, *linked_series(series)]
    if unseen := [one for one in seen if not one.sights.filter(pilot=own).exists()]:
        with acting(user, series, pilot=True, stages=Stage.values) as scene:
            record_sight(scene, unseen)


def record_sight(scene: Scene, seen: Iterable[Series]) -> None:
    for series in seen:
        results = series.submissions.filter(kind=Kind.RESULT, current__isnull=False)
        if (
            series.sights.filter(pilot=scene.laboratory).exists()
            or not results.exclude(participant=scene.laboratory).exists()
        ):
            continue
        fixed = results.filter(participant=scene.laboratory, withdrawn_at=None).exists()
        FirstSight.objects.create(series=series, pilot=scene.laboratory, own_result_fixed=fixed)
        own = "Its own result was already fixed." if fixed else "It had no result of its own yet."
        scene.log(
            "first-sight", f"The pilot first saw other laboratories' results for {series}. {own}"
        )

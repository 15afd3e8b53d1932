"""A job's row is the truth. tests/system/test_faults.py does the same with real processes."""

from datetime import timedelta

import pytest
from django.utils import timezone

from comparisons import jobs
from comparisons import models as m
from comparisons.actions import runs
from comparisons.tasks import compute_run
from tests.comparisons.world import World, work

pytestmark = pytest.mark.django_db


@pytest.fixture
def world():
    return World().submit_all()


def fall_silent():
    m.Run.objects.update(heard_at=timezone.now() - timedelta(minutes=5))


def test_a_message_is_sent_only_once_the_run_is_stored(
    world, no_broker, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        run = runs.start_run(world.pilot, world.series)
        assert not no_broker
    assert no_broker == [(m.Run, run.pk)]


def test_a_lost_message_is_sent_again(world, no_broker):
    run = runs.start_run(world.pilot, world.series)
    jobs.sweep()
    assert not no_broker
    fall_silent()
    jobs.sweep()
    assert no_broker == [(m.Run, run.pk)]


def test_a_worker_given_up_for_dead_cannot_write(world):
    run = runs.start_run(world.pilot, world.series)

    def slow(job, progress):
        fall_silent()
        jobs.sweep()
        work()
        return lambda: {"headline": "stale"}

    jobs.perform(m.Run, run.pk, slow)
    run.refresh_from_db()
    assert (run.status, run.attempts, run.headline) == (
        "done",
        2,
        "The reference value is 1.00\xa0nm, with a standard uncertainty of 0.58\xa0nm. "
        "All 3 results agree with the reference value.",
    )


def test_a_job_that_kills_its_workers_fails_and_can_be_retried(world):
    run = runs.start_run(world.pilot, world.series)
    m.Run.objects.update(status="running", attempts=jobs.MOST_ATTEMPTS)
    fall_silent()
    jobs.sweep()
    page = world.client("P").get(run.get_absolute_url()).text
    assert "The worker stopped 3 times" in page
    assert "Try again" in page
    runs.retry_job(world.pilot, run)
    work()
    assert m.Run.objects.get().is_done


def test_a_cancelled_run_stays_cancelled(world):
    run = runs.start_run(world.pilot, world.series)

    def cancelled_meanwhile(job, progress):
        runs.cancel_job(world.pilot, job)
        return compute_run(job, progress)

    jobs.perform(m.Run, run.pk, cancelled_meanwhile)
    assert list(m.Run.objects.values_list("status", "result")) == [("cancelled", "")]


def test_a_run_that_cannot_be_computed_says_why(world):
    world.settings(analysis={"offset": "mean"})
    run = world.analyse()
    assert (run.status, "has a single point" in run.error) == ("failed", True)
    assert world.client("P").get(f"/api/v1/runs/{run.pk}/result/").status_code == 409


def test_an_error_of_ours_shows_no_internals(world):
    run = runs.start_run(world.pilot, world.series)
    jobs.perform(m.Run, run.pk, lambda job, progress: {}["internal detail"])
    run.refresh_from_db()
    assert (run.status, "internal" in run.error) == ("failed", False)

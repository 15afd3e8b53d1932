"""A job's row is the truth. tests/system/test_faults.py does the same with real processes."""

import threading
from datetime import timedelta

import pytest
from celery import current_app
from django.utils import timezone

from comparisons import jobs
from comparisons import models as m
from comparisons.actions import reports, runs
from comparisons.tasks import compute_run
from documents.version import __version__
from tests.comparisons.world import World, work
from tests.processes import until

pytestmark = pytest.mark.django_db
SEND = jobs._send  # the fixture no_broker replaces it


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


def test_a_run_that_waited_through_an_upgrade_names_the_version_that_computed_it(world):
    run = runs.start_run(world.pilot, world.series)
    m.Run.objects.update(version="0.2.0")
    assert world.finish(run).version == __version__
    assert runs.start_run(world.pilot, world.series) == run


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


@pytest.fixture
def queue():
    """The analyses' queue in the broker that is kept in memory."""
    name = jobs.TASKS[m.Run]
    with current_app.connection_for_write() as broker, broker.SimpleQueue(name) as simple:
        simple.clear()
        yield simple
        simple.clear()


def test_a_waiting_job_is_sent_again_only_when_its_message_is_lost(world, queue, monkeypatch):
    monkeypatch.setattr(jobs, "_send", SEND)
    runs.start_run(world.pilot, world.series)
    jobs.sweep()
    assert queue.qsize() == 0  # it is too early to tell
    for _ in range(2):
        for _ in range(3):
            fall_silent()
            jobs.sweep()
        assert queue.qsize() == 1
        queue.clear()


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("how", ["waits", "loops", "repeats its progress"])
def test_work_that_hangs_is_given_up_and_done_by_the_next_attempt(world, settings, how):
    run, released, threads = runs.start_run(world.pilot, world.series), threading.Event(), []

    def hang(job, progress):
        threads.append(threading.current_thread())
        while not released.wait(None if how == "waits" else 0.01):
            if how == "repeats its progress":
                progress(1, 2)
        return lambda: {"headline": "stale"}

    settings.JOB_STALL_SECONDS = 0.1
    jobs.perform(m.Run, run.pk, hang)
    assert m.Run.objects.get().status == "queued"
    settings.JOB_STALL_SECONDS = 300
    work()
    if how == "waits":
        released.set()
    until(lambda: not threads[0].is_alive(), "the thread that hung")
    run.refresh_from_db()
    assert (run.status, run.attempts, run.headline[:13]) == ("done", 2, "The reference")


@pytest.mark.django_db(transaction=True)
def test_work_that_always_hangs_fails_and_says_why(world, settings):
    run, released = runs.start_run(world.pilot, world.series), threading.Event()
    settings.JOB_STALL_SECONDS = 0.01
    m.Run.objects.update(attempts=jobs.MOST_ATTEMPTS - 1)
    jobs.perform(m.Run, run.pk, lambda job, progress: released.wait())
    released.set()
    run.refresh_from_db()
    assert (run.status, run.error[:36]) == ("failed", "This made no progress in 3 attempts.")


def test_the_failed_files_of_an_issued_report_are_made_again(world):
    report = world.issue(reason="Time is up.")
    draft = reports.start_export(world.pilot, world.comparison, format="html")
    m.Export.objects.update(status="failed")
    jobs.retry_issued_files()
    assert {one.status for one in report.exports.all()} == {"queued"}
    assert m.Export.objects.get(pk=draft.pk).status == "failed"  # it would now show another state

"""Opens all that each person can see in the database at hand. Run by `keycomp manage shell`."""

from django.contrib.auth.models import User
from django.test import Client

from comparisons import access
from comparisons import models as m
from comparisons.status.standing import Standing
from documents.reports.full import full_report
from documents.reports.render import render
from workbench.models import Calculation


def visit():
    pages = 0
    for user in User.objects.all():
        client = Client(HTTP_HOST="localhost")
        client.force_login(user)
        kinds = (m.Comparison, m.Submission, m.Revision, m.Run, m.IssuedReport, m.ChangeRequest)
        for thing in [one for kind in (*kinds, Calculation) for one in access.visible(kind, user)]:
            for address in (thing.get_absolute_url(), f"/api/v1{thing.get_absolute_url()}"):
                assert client.get(address).status_code == 200, (user, address)
                pages += 1
    for comparison in m.Comparison.objects.all():
        assert any(state.current_run for state in Standing(comparison).states), comparison
    assert render(full_report(m.IssuedReport.objects.first().content()), "xlsx")[0]
    print(pages)

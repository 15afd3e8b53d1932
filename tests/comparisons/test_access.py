"""Walks every URL, as each role and at each stage. A route without a rule fails the walk."""

import io
import re
import zipfile

import pytest
from django.contrib.auth.models import User
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from comparisons import models as m
from comparisons.actions import claims, reports
from documents.calculators.tools import TOOLS
from tests.comparisons.world import MARKERS, World, client_of, furnished, work

# The owner is B, whose things are asked for; the peer is A.
ANYBODY = {"pilot", "owner", "peer", "outsider", "administrator", "stranger"}
SIGNED_IN = ANYBODY - {"stranger"}
MEMBERS = {"pilot", "owner", "peer"}
OWN = {"pilot", "owner"}
PILOT = {"pilot"}

# Who may use a route, and on what kind of thing. A name with * is a route of pages and API alike.
_RULES = [
    (ANYBODY, None, "healthz readyz login logout password_reset api:schema api:docs"),
    (
        SIGNED_IN,
        None,
        "home account password_change new-comparisons new-tokens new-profile api:profile-list",
    ),
    (
        SIGNED_IN,
        None,
        " ".join(
            f"api:{kind}-list"
            for kind in [
                "comparison",
                "participant",
                "member",
                "invitation",
                "token",
                "slot",
                "notice",
                "series",
                "upload",
                "submission",
                "revision",
                "run",
                "report",
                "export",
                "comment",
                "approval",
                "request",
                "audit-entry",
            ]
        ),
    ),
    (
        SIGNED_IN,
        None,
        "account-log api:account-list api:account-event-list mfa_activate_totp mfa_deactivate_totp "
        "mfa_view_recovery_codes mfa_generate_recovery_codes",
    ),
    (
        {"owner", "administrator"},
        "account",
        "managed-account api:account-detail *account-disconnect-sign-on",
    ),
    ({"administrator"}, "account", "*account-disable *account-enable *account-reset-second-factor"),
    ({"owner", "administrator"}, "account-event", "api:account-event-detail"),
    ({"administrator"}, None, "administration new-invitations new-archives api:archives-list"),
    (
        MEMBERS,
        "comparison",
        "comparison circulation reports log api:comparison-detail api:comparison-tasks",
    ),
    (
        PILOT,
        "comparison",
        "laboratories comparison-edit *comparison-start *comparison-hand-over "
        "*comparison-participants "
        "*comparison-series *comparison-split *comparison-plan *comparison-slots "
        "*comparison-remind *comparison-laboratory-table *comparison-invite-all "
        "*comparison-remove executive "
        "*comparison-report-text *comparison-reports *comparison-exports *comparison-publish",
    ),
    (MEMBERS, "participant", "api:participant-detail"),
    (
        OWN,
        "participant",
        "participant *participant-invitations claims api:participant-claims *participant-claim",
    ),
    (PILOT, "participant", "participant-edit *participant-notices"),
    (OWN, "member", "api:member-detail *member-remove"),
    (OWN, "invitation", "api:invitation-detail *invitation-revoke"),
    ({"owner"}, "token", "api:token-detail *token-revoke"),
    (MEMBERS, "slot", "api:slot-detail"),
    (OWN, "slot", "*slot-receive *slot-dispatch"),
    (PILOT, "slot", "slot-edit *slot-remove"),
    (OWN, "notice", "api:notice-detail *notice-answer"),
    (
        MEMBERS,
        "series",
        "api:series-detail template-csv template-xlsx api:series-template-csv "
        "api:series-template-xlsx *series-uploads",
    ),
    (
        PILOT,
        "series",
        "series stability what-if compare protocol series-edit *series-remove *series-tables "
        "*series-runs *series-kind *series-measurands *series-measurand *series-drift "
        "*series-exclude-result *series-include-result "
        "*series-keep-what-if api:series-what-if api:series-stability api:series-protocol",
    ),
    ({"owner"}, "upload", "upload api:upload-detail *upload-answer *upload-commit *upload-discard"),
    (PILOT, "table", "*upload-import"),
    (
        OWN,
        "submission",
        "submission api:submission-detail *submission-uploads *submission-count "
        "*submission-withdraw",
    ),
    (PILOT, "submission", "*submission-exclude *submission-include"),
    (OWN, "revision", "revision api:revision-detail *revision-file *revision-budget"),
    (PILOT, "monitoring", "revision api:revision-detail *revision-file"),
    (PILOT, "source", "*revision-source"),
    (
        PILOT,
        "run",
        "run run-progress run-participant run-json run-csv api:run-detail api:run-result "
        "api:run-cross-checks *run-confirm *run-confirm-proposal *run-cancel *run-retry",
    ),
    (PILOT, "measurands-run", "run-measurand"),
    (
        PILOT,
        "export",
        "export export-progress api:export-detail *export-file *export-cancel *export-retry",
    ),
    (MEMBERS, "issued-export", "export export-progress api:export-detail *export-file"),
    (
        MEMBERS,
        "report",
        "report api:report-detail api:report-content *report-comments *report-approvals",
    ),
    (MEMBERS, "comment", "api:comment-detail"),
    (MEMBERS, "approval", "api:approval-detail"),
    (MEMBERS, "request", "request api:request-detail *request-answer"),
    (OWN, "request", "*request-cancel"),
    (SIGNED_IN, None, "workbench api:calculation-list"),
    (SIGNED_IN, None, " ".join(f"new-{kind} api:calculation-{kind}" for kind in TOOLS)),
    (
        {"owner"},
        "calculation",
        "calculation calculation-edit calculation-progress api:calculation-detail "
        "api:calculation-result *calculation-file *calculation-change *calculation-remove "
        "*calculation-cancel *calculation-retry *calculation-draft *calculation-attach",
    ),
    (
        SIGNED_IN,
        None,
        "api:front-matter-list api:section-list api:equipment-list api:picture-list "
        "api:sensitivity-analysis-list api:section-preview api:equipment-preview",
    ),
    (
        PILOT,
        "comparison",
        "writing comparison-preview *comparison-front-matter *comparison-sections "
        "*comparison-pictures",
    ),
    (OWN, "participant", "participant-preview *participant-equipment *participant-pictures"),
    (PILOT, "front-matter", "api:front-matter-detail"),
    (
        PILOT,
        "section",
        "api:section-detail section-edit *section-move-up *section-move-down *section-remove",
    ),
    (OWN, "equipment", "api:equipment-detail"),
    (OWN, "picture", "api:picture-detail *picture-file *picture-remove"),
    (PILOT, "pilot's picture", "api:picture-detail *picture-file *picture-remove"),
    (PILOT, "run", "*run-sensitivity-analyses"),
    (
        PILOT,
        "sensitivity-analysis",
        "api:sensitivity-analysis-detail sensitivity-analysis-edit *sensitivity-analysis-update "
        "*sensitivity-analysis-remove",
    ),
    (OWN, "audit-entry", "api:audit-entry-detail"),
    (PILOT, "comparison", "*comparison-comment-summary *comparison-remind-of-answers"),
    (PILOT, "comparison", "api:comparison-next-issue"),
    (PILOT, "submission", "*submission-decide-exclusion"),
    (PILOT, "report", "*report-committee"),
    (PILOT, "request", "*request-deadline *request-go-on"),
    (MEMBERS, "comment", "*comment-replies"),
    (OWN, "comment", "*comment-resolve *comment-reopen"),
    (SIGNED_IN, None, "api:undelivered-mail-list"),
    (
        OWN,
        "undelivered-mail",
        "api:undelivered-mail-detail *undelivered-mail-send-again *undelivered-mail-dismiss",
    ),
    # On a site that others can reach. tests/quick_analysis tries the settings that open them.
    (
        SIGNED_IN,
        None,
        "analyse api:analyse-list api:analyse-cross-checks api:analyse-file api:analyse-examples "
        "api:analyse-comparison",
    ),
]
RULES = [
    (prefix + name.lstrip("*"), allowed, kind)
    for allowed, kind, names in _RULES
    for name in names.split()
    for prefix in (["", "api:"] if name.startswith("*") else [""])
]
# A secret in the address is their rule; test_accounts.py tries them.
BY_SECRET = {"join", "password_reset_confirm"}
# Steps of signing in, which tests/comparisons/accounts/ tries.
SIGNING_IN = {"mfa_authenticate", "sign-on", "connect-sign-on", "openid_connect_callback"}
_OF_NO_COMPARISON = re.compile("new-|(api:)?(analyse|calculation(?!-list))")
_MORE_ARGUMENTS = {
    "run-participant": [1],
    "run-measurand": [1],
    "calculation-file": ["json"],
    "analyse-file": ["py"],
}


def route_names(resolver=None, prefix=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from route_names(entry, f"{entry.namespace}:" if entry.namespace else prefix)
        else:
            yield f"{prefix}{entry.name}"


def test_every_route_has_a_rule():
    assert set(route_names()) == {name for name, _, _ in RULES} | BY_SECRET | SIGNING_IN


def clients(world):
    people = {
        "pilot": world.pilot,
        "owner": world.users["B"],
        "peer": world.users["A"],
        "outsider": User.objects.create_user("outsider"),
        "administrator": User.objects.create_superuser("administrator"),
        "stranger": None,
    }
    return {role: client_of(user) for role, user in people.items()}


def address(name, thing):
    more = _MORE_ARGUMENTS.get(name.removeprefix("api:"), [])
    return reverse(name, args=more if thing is None else [thing.pk, *more])


def methods_to_try(name):
    return ["GET", "POST", "PATCH"] if name.startswith("api:") else ["GET", "POST"]


def replies(client, url, methods):
    """Of each of these methods that the route has. Whatever they change is undone."""
    found = {}
    for method in methods:
        with transaction.atomic():
            reply = client.generic(
                method, url, b"{}" if method != "GET" else b"", "application/json"
            )
            transaction.set_rollback(True)
        if reply.status_code != 405:
            found[method] = reply
    return found


def is_turned_away(role, reply):
    if role != "stranger":
        return reply.status_code == 404
    return reply.status_code in (401, 404) or reply.get("Location", "").startswith(reverse("login"))


@pytest.mark.parametrize("stage", m.Stage.values)
@pytest.mark.slow
def test_the_walk(outbox, cached_sign_in, stage):
    world, things = furnished(stage, with_sensitivity_analysis=True)
    things |= {"account": world.users["B"], "account-event": world.users["B"].events.first()}
    assert m.Comparison.objects.get().stage == stage
    shown, people = {role: [] for role in ANYBODY}, clients(world)
    for name, allowed, kind in RULES:
        if (kind and kind not in things) or name in ("logout", "login", "readyz", "api:schema"):
            continue
        if _OF_NO_COMPARISON.match(name) and stage != m.Stage.MEASURING:
            continue  # one stage is enough
        url, methods = address(name, things.get(kind)), methods_to_try(name)
        for role, client in people.items():
            found = replies(client, url, methods)
            assert found, name
            methods = list(found)  # the route lacks the others, whoever asks
            for method, reply in found.items():
                may = role in allowed and (
                    method != "PATCH" or role == "pilot" or kind == "calculation"
                )
                if (name, method) == ("api:invitation-list", "POST"):
                    may = role == "administrator"
                assert reply.status_code < 500
                assert is_turned_away(role, reply) != may, (name, method, role, reply.status_code)
                shown[role].append(reply.content.decode(errors="replace") + str(reply.headers))
    seen = {role: "".join(texts) for role, texts in shown.items()}

    own = things["source"].submission.series.submissions.get(participant=world.labs["A"])
    for name, thing in [
        ("participant", world.labs["A"]),
        ("submission", own),
        ("api:submission-detail", own),
    ] + [(name, own.current) for name in ("revision", "revision-file", "api:revision-detail")]:
        reply = people["peer"].get(address(name, thing))
        assert reply.status_code == 200
        seen["peer"] += reply.content.decode() + str(reply.headers)
    assert people["peer"].get(address("revision-source", own.current)).status_code == 404
    to_peer = [f"{one.subject} {one.body}" for one in outbox if world.users["A"].email in one.to]
    assert to_peer or stage == m.Stage.SET_UP

    assert {role for role, text in seen.items() if "PRIVATE" in text} == {"owner"}
    for marker in MARKERS:
        assert marker in seen["pilot"]  # so the walk does pass the places where they are
        assert (marker in seen["peer"]) == (stage not in (m.Stage.SET_UP, m.Stage.MEASURING)), (
            marker
        )
        assert marker not in "".join(
            [*to_peer, seen["outsider"], seen["administrator"], seen["stranger"]]
        )


@pytest.mark.slow
def test_publishing_opens_the_final_report_and_nothing_else(db, cached_sign_in):
    world, things = furnished(m.Stage.FINAL)
    reports.publish(world.pilot, world.comparison, published=True)
    people, opened = clients(world), set()
    for name, _, kind in RULES:
        for role in ("outsider", "stranger") if kind in things else ():
            found = replies(people[role], address(name, things[kind]), methods_to_try(name))
            if not all(is_turned_away(role, reply) for reply in found.values()):
                opened.add((role, name, kind))
    assert {kind for _, _, kind in opened} == {"report", "issued-export"}
    assert {name for role, name, _ in opened if role == "stranger"} == {"report", "export-file"}
    assert not {"report-comments", "report-approvals"} & {
        name.removeprefix("api:") for _, name, _ in opened
    }
    draft = world.comparison.reports.get(stage=m.Stage.DRAFT_B)
    assert people["outsider"].get(draft.get_absolute_url()).status_code == 404

    reports.publish(world.pilot, world.comparison, published=False)
    assert (
        people["stranger"].get(address("export-file", things["issued-export"])).status_code == 404
    )


def test_a_participant_cannot_upload_for_another_or_as_monitoring(db):
    world, _ = furnished(m.Stage.MEASURING)
    url = reverse("api:series-uploads", args=[world.series.pk])
    for fields in ({"participant": world.labs["B"].pk}, {"kind": "monitoring"}):
        reply = world.client("A").post(url, {"pasted": "value,u\n1,1", **fields})
        assert (reply.status_code, reply.json()["errors"][0]["field"]) == (400, *fields)


# B's claim by formula, its claim in a column, its corrective action, and its claims' status.
CLAIMS = ("4321", "0.0987", "LAPPED", "contradicted<", '"contradicted"')


def with_claims():
    """At Draft A, with a request of B's open. Returns the world and its things."""
    tables = {"short": {"nominal": 1}, "long": {"nominal": 100}}
    world = World("AB", measurands=tables, analysis={"trials": 0})
    table = "measurand,value,u,cmc\nshort,0,1,\nlong,{},1,{}"
    for name in "PA":
        world.submit(name, table.format(0, ""))
    revision = world.submit("B", table.format(9, 0.0987), budget_file=("budget.pdf", b"Budget"))
    b, lab = world.users["B"], world.labs["B"]
    claims.state_claim(b, lab, series=world.series, a=4321.0, corrective_action="LAPPED")
    run = world.analyse()
    blind = world.client("B").get(reverse("api:participant-claims", args=[lab.pk])).json()
    assert (blind["claims"][0]["a"], blind["results"]) == (4321, [])

    report = world.issue()
    report.exports.filter(format__in=["pdf", "docx", "html"]).update(status=m.Status.CANCELLED)
    export = reports.start_export(world.pilot, world.comparison, format="xlsx", executive=True)
    work()
    return world, {
        "comparison": world.comparison,
        "participant": lab,
        "series": world.series,
        "submission": revision.submission,
        "revision": revision,
        "request": world.revise("B", table.format(8, 0.0987)).request,
        "run": run,
        "measurands-run": run,
        "report": report,
        "export": export,
        "issued-export": report.exports.get(format="xlsx"),
        "audit-entry": world.comparison.log.get(action="claim"),
    }


def readable(reply):
    if not reply.content.startswith(b"PK"):
        return reply.content.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(reply.content)) as package:
        return "".join(package.read(name).decode(errors="replace") for name in package.namelist())


@pytest.mark.slow
def test_claims_reach_only_their_laboratory_and_the_pilot(outbox, cached_sign_in, monkeypatch):
    monkeypatch.setattr("documents.reports.kcdb.drawn", lambda *_, **__: b"<svg/>")
    world, things = with_claims()
    people, seen = clients(world), {}
    for role in ("pilot", "owner", "peer", "outsider"):
        texts = []
        for name, allowed, kind in RULES:
            is_list = name.endswith("-list") and "calculation" not in name
            if kind in things or is_list:
                reply = people[role].get(address(name, things.get(kind)))
                assert reply.status_code == 405 or is_turned_away(role, reply) != (role in allowed)
                texts.append(readable(reply))
        seen[role] = "".join(texts)
    for name, thing in [
        ("claims", world.labs["A"]),
        ("api:participant-claims", world.labs["A"]),
        ("export-file", things["report"].exports.get(format="kcdb")),
    ]:
        reply = people["peer"].get(address(name, thing))
        assert reply.status_code == 200
        seen["peer"] += readable(reply)
    seen["peer"] += "".join(one.body for one in outbox)
    for marker in CLAIMS:
        pattern = re.compile(rf"(?<![\w.]){re.escape(marker)}(?!\w)")
        assert {
            role for role, text in seen.items() if pattern.search(text.replace("</td>", "< "))
        } == OWN, marker
    assert "cmc" not in things["report"].dossier

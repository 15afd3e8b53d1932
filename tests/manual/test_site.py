"""The built manual, and the Help links that lead into it."""

from fnmatch import fnmatchcase
from urllib.parse import urlsplit

import pytest
from django.template.loader import render_to_string
from django.urls import URLResolver, get_resolver
from lxml import html
from playwright.sync_api import expect

from comparisons.actions import accounts
from comparisons.models import Stage
from keycomp.manual import built
from keycomp.manual.places import PARTICIPANTS_PLACES, PLACES, address_of, place_of
from tests.comparisons.world import World, client_of, furnished
from tests.system.accessibility import TELEPHONE, findings

# One worker builds the manual for all of these.
pytestmark = [pytest.mark.xdist_group("manual"), pytest.mark.slow]


@pytest.fixture(scope="module")
def pages():
    return {path.name: html.parse(path) for path in built.folder().glob("*.html")}


def routes(patterns):
    for one in patterns:
        if not isinstance(one, URLResolver):
            yield one.name
        elif one.app_name != "api":
            yield from routes(one.url_patterns)


def help_link(page):
    (address,) = html.fromstring(page).xpath("//header//a[. = 'Help']/@href")
    return address


def test_no_link_anchor_or_formula_is_broken_and_the_contents_name_every_page():
    assert (built.folder() / "faults.txt").read_text("utf-8") == ""


def test_the_build_names_each_kind_of_fault(tmp_path, monkeypatch):
    (tmp_path / "manual").symlink_to(built.CLONE / "manual")
    (tmp_path / "docs").mkdir()
    for name, text in {
        "index": "# Manual\n\n## Part\n\n- [One](one.md)\n",
        "one": "# One\n\n[A](gone.md) [B](index.md#gone) [C](#lost) ![D](gone.png) $\\gone$\n",
        "unlisted": "# Unlisted\n",
    }.items():
        (tmp_path / "docs" / f"{name}.md").write_text(text)
    monkeypatch.setattr(built, "CLONE", tmp_path)
    first = built.folder()
    faults = (first / "faults.txt").read_text("utf-8")
    for fault in ("'gone'", "'lost'", "gone.md", "gone.png", "\\gone", "unlisted.md"):
        assert fault in faults
    assert built.folder() == first
    (tmp_path / "docs" / "index.md").unlink()  # so that the next build begins, and fails
    with pytest.raises(built.NotBuilt):
        built.folder()


def test_nothing_is_loaded_from_another_host_and_no_script_is_inline(pages):
    for name, page in pages.items():
        addresses = page.xpath("//@src | //link/@href")
        assert [one for one in addresses if urlsplit(one).netloc] == [], name
        assert page.xpath("//script[not(@src)]") == [], name


@pytest.mark.parametrize("places", [PLACES, PARTICIPANTS_PLACES], ids=["all", "participants"])
def test_every_route_has_its_place_and_every_place_exists(pages, places):
    names = set(routes(get_resolver().url_patterns)) - {"healthz", "readyz"}
    assert {name for name in names if not place_of(name)} == set()
    for place, patterns in places.items():
        page, _, heading = place.partition("#")
        assert f"{page}.html" in pages, place
        assert not heading or heading in pages[f"{page}.html"].xpath("//@id"), place
        led_here = [name for name in names if place_of(name, places) == place]
        for pattern in patterns.split():
            assert any(fnmatchcase(name, pattern) for name in led_here), pattern


def test_help_is_there_with_and_without_a_sign_in(db, client):
    assert help_link(client.get("/accounts/login/").text) == "/manual/accounts.html"
    assert help_link(render_to_string("500.html")) == "/manual/"
    world, things = furnished(Stage.MEASURING)
    owner = client_of(world.users["B"])
    assert help_link(owner.get("/nowhere/").text) == "/manual/"
    assert help_link(owner.get("/workbench/subdivision/").text) == (
        "/manual/closure.html#subdivision"
    )
    calculation = things["calculation"]
    shown = owner.get(f"/calculations/{calculation.pk}/").text
    assert help_link(shown) == address_of(place_of(f"new-{calculation.kind}"))


def test_help_leads_a_participant_to_its_own_guide_and_the_pilot_to_the_rules(db, client):
    world = World()
    participant, pilot = client_of(world.users["B"]), client_of(world.pilot)
    address = world.comparison.get_absolute_url()
    assert help_link(participant.get(address).text) == "/manual/participants.html"
    assert help_link(pilot.get(address).text) == "/manual/workflow.html"
    assert help_link(participant.get(f"{address}reports/").text) == (
        "/manual/participants.html#read-and-approve-the-report"
    )
    assert help_link(pilot.get(f"{address}reports/").text) == "/manual/workflow.html#drafts"
    link = accounts.invite(world.pilot, world.labs["B"]).link
    assert help_link(client.get(urlsplit(link).path).text) == "/manual/participants.html#join"


def test_it_is_served_without_a_sign_in_or_a_database(client, settings):
    settings.SECOND_FACTOR_REQUIRED = True
    reply = client.get("/manual/")
    assert b"<h1>The manual</h1>" in reply.getvalue()
    assert "default-src 'none'" in reply["Content-Security-Policy"]
    assert client.get("/manual").status_code == 302


@pytest.mark.parametrize("name", ["nothing.html", "../../../pyproject.toml", "_static"])
def test_only_its_files_are_served(db, client, name):
    assert client.get(f"/manual/{name}").status_code == 404


def test_a_clone_without_sphinx_says_what_to_install(client, monkeypatch, tmp_path):
    monkeypatch.setattr(built, "CLONE", tmp_path)
    reply = client.get("/manual/")
    assert reply.status_code == 503
    assert "./dev install" in reply.text


def test_it_can_be_searched_and_read_on_a_telephone(client, pages, browser):
    """Under the site's content security policy, whose violations the browser logs as errors."""

    def answer(route):
        # The site redirects index.html, and the browser would follow that past this function.
        reply = client.get(urlsplit(route.request.url).path.removesuffix("index.html"))
        route.fulfill(status=reply.status_code, headers=dict(reply.headers), body=reply.getvalue())

    page, errors = browser.new_page(viewport=TELEPHONE), []
    page.route("**/*", answer)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", errors.append)
    page.goto("https://testserver/manual/")
    assert findings(page) == []
    page.get_by_role("searchbox").fill("retroreflectometer")
    page.get_by_role("button", name="Search").click()
    page.get_by_text("Search finished").wait_for()
    expect(page.locator("#search-results li:not(:has(.context))")).to_have_count(0)  # excerpts
    assert findings(page) == []
    page.locator("#search-results a[href^='instruments.html']").first.click()
    page.get_by_role("heading", name="Retroreflectometer").wait_for()
    assert findings(page) == []  # it has formulas, tables and code

    # The other pages are of the same parts, but anything on them may be too wide.
    too_wide = []
    for name, one in pages.items():
        main = html.tostring(one.find(".//main"), encoding="unicode")
        if page.evaluate(_IS_TOO_WIDE, main):
            too_wide.append(name)
    assert (too_wide, errors) == ([], [])


_IS_TOO_WIDE = """main => {
  document.querySelector("main").outerHTML = main;
  return document.documentElement.scrollWidth > document.documentElement.clientWidth;
}"""

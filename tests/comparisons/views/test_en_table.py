"""The table of E_N is not built by a template, so its escaping has a test of its own."""

from html.parser import HTMLParser

from django.urls import reverse

from comparisons.status.standing import Standing
from tests.comparisons.world import World

REASON = 'It was "bent" & it\'s <b>short</b>'


class Hints(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        if tag == "td" and "title" in dict(attributes):
            self.found.append(dict(attributes)["title"])


def test_a_cell_says_why_it_does_not_count_in_the_pilots_own_words(db):
    world = World("ABC", measurands={"short": {}, "long": {}}, analysis={"trials": 0})
    for name in "PAB":
        world.submit(name, "measurand,value,u\nshort,0,1\nlong,1,1")
    world.submit("C", "measurand,value,u\nshort,0,1")
    world.analyse()
    pilot, cell = world.client("P"), {"measurand": "long", "result": "B", "reason": REASON}
    pilot.post(reverse("series-exclude-result", args=[world.series.pk]), cell)
    run = Standing(world.comparison).states[0].current_run
    hints = Hints(pilot.get(run.get_absolute_url()).text).found
    assert hints == [f"Excluded: {REASON}", "Not measured"]

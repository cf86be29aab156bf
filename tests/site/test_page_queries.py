"""No page makes more queries for a larger plant."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from plants.models import Plant
from rbi.approving import approve
from rbi.assessing import assess
from tests.site.conftest import invented_files
from tests.site.routes import filled, routes

MOST_QUERIES = 25
KINDS = ("circuits", "cmls", "readings", "inspections", "techniques", "turnarounds", "sensors")


def test_each_page_makes_the_same_few_queries_for_ten_segments_as_for_sixty(site, load):
    counts = []
    for segments in (10, 60):
        for content in invented_files(segments):
            load(content)
        load("segment,date,grade\n" + "".join(f"P-{n},2020-01-01,B\n" for n in range(segments)))
        # Too thick, so that the review queue fills.
        day = timezone.localdate()
        load(
            "segment,cml,date,thickness_mm\n"
            + "".join(f"P-{n},0,{day},11\n" for n in range(segments))
        )
        plant = Plant.objects.get()
        assess(plant, by="test")
        approve(assess(plant, by="test"), "test")
        key = plant.segments.get(tag="P-0").pk
        paths = [
            filled(pattern, plant.pk, key)
            for _, pattern in routes()
            if not pattern.endswith((".pdf", ".svg", ".zip", "export/")) and "uuid" not in pattern
        ]
        paths += [f"/plants/{plant.pk}/register/{kind}/" for kind in KINDS] + ["/search/?q=P-"]
        found = {}
        for path in paths:
            with CaptureQueriesContext(connection) as queries:
                status = site.get(path).status_code
            if status == 200:
                found[path] = len(queries)
        counts.append(found)
    small, large = counts
    assert len(small) > 50
    assert {p: n for p, n in large.items() if n > min(small.get(p, n), MOST_QUERIES)} == {}

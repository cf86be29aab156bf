import pytest

from core.searching import containing
from plants.models import Plant


@pytest.mark.parametrize(
    ("text", "found"),
    [("тр-1", ["ТР-106"]), ("é (", ["CAFÉ (2)"]), ("caf", ["CAFÉ (2)"]), ("т.", []), ("%", [])],
)
def test_case_is_ignored_in_any_script_and_no_sign_is_special(db, text, found):
    Plant.objects.bulk_create(Plant(name=name) for name in ("ТР-106", "CAFÉ (2)"))
    assert [each.name for each in Plant.objects.filter(containing(text, ["name"]))] == found

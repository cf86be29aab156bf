"""The tables of constants, and looking a label up in one."""

import pytest

from rbi.engine.constants import TABLES, positions


@pytest.mark.parametrize("path", sorted(TABLES.glob("*.csv")), ids=lambda path: path.stem)
def test_every_table_starts_with_its_source(path):
    assert path.read_text("utf-8").startswith("#")


@pytest.mark.parametrize("wrong", ["Low", "hig", "mediumm", ""])
def test_many_labels_are_found_and_checked_as_few_are(wrong):
    known = ("low", "medium", "high")
    assert positions(["high", "low"] * 1000, known, "label").tolist() == [2, 0] * 1000
    with pytest.raises(ValueError, match="unknown label"):
        positions(["low"] * 2000 + [wrong], known, "label")

import pytest

from core.errors import Refused
from core.reader.free import FreeTable


@pytest.mark.parametrize(
    "text",
    [
        "size,found\n1.5,0\n2.5,1",
        "Trial of May\n\nsize;found\n1,5;0\n2,5;1",
        "# Trial, second day\nsize,found\n1.5,0\n2.5,1",
        ",size,found\nA,1.5,miss\nB,2.5,hit",
    ],
)
def test_the_header_is_found_under_titles_and_beside_an_unnamed_index(text):
    table = FreeTable(text.encode())
    assert table.numbers(table.find("size")).ravel().tolist() == [1.5, 2.5]


def test_a_repeated_name_gives_every_column_and_a_number_gives_one():
    table = FreeTable(b"a,y,a,y\n1,2,3,4")
    assert (table.find("y"), table.find("3")) == ([1, 3], [2])
    with pytest.raises(Refused, match="several columns"):
        table.find_one("a")


def test_a_comment_with_more_separators_than_the_header_is_not_the_header():
    table = FreeTable(b"# floor 5; saturation 100; threshold 20; by hand\na;y\n1;10\n2;20\n")
    assert table.numbers(table.find("a", "y")).tolist() == [[1, 10], [2, 20]]


@pytest.mark.parametrize("units", ["mm,mV", "[in],(-)"])
def test_a_free_table_passes_over_a_row_of_units(units):
    table = FreeTable(f"size,signal\n{units}\n1.5,20\n2.5,30".encode())
    assert table.numbers(table.find("size", "signal")).tolist() == [[1.5, 20], [2.5, 30]]

"""What the 2008 and 2025 editions do differently, against publications and hand calculations."""

import re
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rbi.engine import editions, external
from tests.rbi.calculating import WALL, calc, refusal, warns

ARTS = (*(n / 100 for n in range(2, 20, 2)), *(n / 100 for n in range(20, 70, 5)))
COLUMNS = ("none", *(f"{n}{grade}" for n in range(1, 7) for grade in "DCBA"))
# Of the published factors: a line for each ar/t, with commas between its columns.
TABLE_SHA256 = "40054fd644073c30d7d3b957a4e2348d8d988f0cad67bc96d7bac96181f6141d"
# T. Uchimoto's lecture (Tohoku University, 2023) is not ours to distribute.
LECTURE = Path(__file__).parents[3] / "shared/papers/004_c8ea866e0758ee8a.txt"

WALL_2008 = {
    "edition": "2008",
    "thickness_mm": 8,
    "rate_mm_yr": 0.2,
    "age_yr": 10,
    "t_min_mm": 5,
    "corrosion_allowance_mm": 3,
}
CLAD = WALL | {
    "age_yr": 35,
    "cladding_mm": 2.54,
    "cladding_rate_mm_yr": 0.254,
    "inspections": {"A": 1},
}


def one(item, **changes):
    [result] = calc("thinning", item | changes)
    return result


@pytest.fixture(scope="module")
def table():
    """Return what the command gives for each cell of the ar/t table."""
    cells = [(art, column) for art in ARTS for column in COLUMNS]
    histories = {column: {column[1]: int(column[0])} for column in COLUMNS[1:]}
    items = [{"edition": 2008, "art": art, "inspections": histories.get(c)} for art, c in cells]
    return dict(zip(cells, (result["df"] for result in calc("thinning", items)), strict=True))


class TestTable2008:
    def test_all_475_cells_are_reproduced(self, table):
        lines = [",".join(f"{table[art, column]:.12g}" for column in COLUMNS) for art in ARTS]
        assert len(table) == 475
        assert sha256("\n".join([*lines, ""]).encode()).hexdigest() == TABLE_SHA256

    def test_the_three_disputed_cells_have_the_chosen_values(self, table):
        assert [table[0.2, "3D"], table[0.5, "3C"], table[0.65, "5C"]] == [260, 360, 640]

    @pytest.mark.skipif(not LECTURE.exists(), reason="the lecture's copy of the table is absent")
    def test_the_lectures_copy_differs_in_one_disputed_cell(self, table):
        rows = re.findall(r"^0\.\d+(?:\t+\d+){25}\s*$", LECTURE.read_text("utf-8"), re.MULTILINE)
        theirs = {
            (float(art), column): float(df)
            for art, *factors in map(str.split, rows[: len(ARTS)])
            for column, df in zip(COLUMNS, factors, strict=True)
        }
        assert theirs.keys() == table.keys()
        assert {cell: df for cell, df in theirs.items() if df != table[cell]} == {(0.2, "3D"): 160}

    @pytest.mark.parametrize(("art", "df"), [(0, 1), (0.17, 170), (0.21, 424), (0.65, 1900)])
    def test_it_is_linear_between_rows(self, art, df):
        result = one({"edition": "2008", "art": art})
        assert result["df"] == approx(df)
        assert not warns(result, "table ends")

    def test_beyond_the_last_row_the_factor_is_held_and_doubted(self):
        result = one({"edition": "2008", "art": 0.9})
        assert result["df"] == 1900
        assert warns(result, "table ends")

    def test_the_ratio_is_of_the_minimum_wall_and_its_allowance(self):
        # 1 - (t - 2) / 8, for t of 8, 7.6 and 12
        results = [one(WALL_2008, thickness_mm=t) for t in (8, 7.6, 12)]
        assert [result["art"] for result in results] == approx([0.25, 0.3, 0])
        assert [result["df"] for result in results] == approx([520, 650, 1])

    def test_mixed_grades_carry_and_the_adjustments_follow(self):
        result = one(WALL_2008, inspections={"B": 1, "C": 2}, f_ip=3, f_dl=3, f_om=2)
        assert (result["base_df"], result["df"]) == approx((30, 135))

    def test_a_wall_under_its_minimum_is_said_to_be(self):
        assert warns(one(WALL_2008, age_yr=20), "4 mm is left, under the minimum")

    @pytest.mark.parametrize(
        ("item", "column"),
        [
            (WALL_2008 | {"corrosion_allowance_mm": None}, "corrosion_allowance_mm"),
            (WALL_2008 | {"cladding_mm": 2, "cladding_rate_mm_yr": 1}, "cladding_mm"),
            (CLAD | {"art": 0.1}, "art"),
        ],
    )
    def test_what_an_edition_cannot_use_is_refused(self, item, column):
        [line] = refusal("thinning", item).splitlines()
        assert f'column "{column}": ' in line


class TestCladding2025:
    def test_only_base_metal_counts(self):
        # The cladding lasts 10 years. The other 25 are the method's check value.
        result = one(CLAD, edition="2025")
        assert (result["art"], result["df"]) == approx((0.25, 33.30), rel=1e-3)

    @pytest.mark.parametrize("changes", [{"age_yr": 9}, {"cladding_rate_mm_yr": 0}])
    def test_nothing_is_lost_while_cladding_is_left(self, changes):
        assert one(CLAD, edition="2025", **changes)["art"] == 0

    def test_the_warning_of_a_thin_wall_still_counts_the_cladding(self):
        result = one(CLAD, edition="2025", allowable_mpa=138, t_min_mm=8)
        assert warns(result, "under the minimum of 8 mm")


def test_one_file_may_mix_editions():
    results = calc("thinning", [CLAD | {"edition": "2025"}, WALL_2008 | {"age_yr": 12}, CLAD])
    assert [result["art"] for result in results] == approx([0.25, 0.3, 0.45])


@pytest.mark.parametrize(
    ("edition", "factors"),
    [("2016", [10, 1, 0.1]), ("2008", [10, 1, 0.1]), ("2025", [2.38, 1.3062, 0.7168])],
)
def test_the_management_factor_at_scores_of_0_50_and_100(edition, factors):
    found = [editions.management_factor(score, edition) for score in (0, 50, 100)]
    assert found == approx(factors, rel=1e-4)


@pytest.mark.parametrize(
    ("terms", "local", "edition", "total"),
    [
        ((10, 4, 100, 0.5), False, "2016", 114.5),
        ((10, 4, 100, 0.5), True, "2016", 110.5),
        ((4, 10, 100, 0.5), True, "2025", 110.5),
        ((0.1, 0.2, 0, 0), False, "2016", 0.3),
        ((10, 1, 100, 0.5), False, "2008", 110),
        ((0.9, 0.9, 0.9, 0.9), False, "2008", 1),
        ((np.nan, 0, 0, 0), False, "2008", np.nan),
        ((np.nan, 5, 0, 0), True, "2016", np.nan),
    ],
)
def test_the_total_damage_factor(terms, local, edition, total):
    thinning, outside, *others = np.array(terms, dtype=float)[:, np.newaxis]
    found = editions.total_damage_factor(thinning, outside, others, local, edition)
    assert found == approx([total], nan_ok=True)


@pytest.mark.parametrize(
    "call",
    [
        lambda edition: editions.management_factor(50, edition),
        lambda edition: editions.total_damage_factor(np.ones(1), np.ones(1), [], False, edition),
        lambda edition: external.insulation_factor("perlite", "average", "average", edition),
    ],
)
def test_an_unknown_edition_does_not_pass_for_2016(call):
    with pytest.raises(ValueError, match="unknown edition 2025"):
        call(2025)

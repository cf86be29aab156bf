import eddy_scans as scans
import numpy as np
import pytest
from django.core.management import CommandError
from django.urls import reverse

from core.errors import Refused
from core.exports import write_xlsx
from core.reader.options import Options
from eddy.matrices import read_matrix
from pod.models import Study
from tests.commands import printed_json, refusal

VALUES = np.random.default_rng(0).normal(size=(20, 18)).round(3)


def text(separator=",", mark=".", values=VALUES):
    return "".join(separator.join(map(str, row)) + "\n" for row in values).replace(".", mark)


POSITIONS = "," + text(values=[range(18), *([n, *row] for n, row in enumerate(VALUES))])
FORMS = {
    "commas": text().encode(),
    "spaces": text("   ").encode(),
    "tabs in UTF-16": text("\t").encode("utf-16"),
    "semicolons and decimal commas": text(";", ",").encode(),
    "spaces and decimal commas": text(" ", ",").encode(),
    "titles": ("# a; b; c\nWeld 12, 100 kHz\n\n" + text() + "End\n").encode(),
    "positions": POSITIONS.encode(),
    "workbook": write_xlsx(["Weld 12"], VALUES.tolist()),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_reads_the_same_in_every_form(form):
    assert (read_matrix(FORMS[form], "scan", Options()).values == VALUES).all()


@pytest.mark.parametrize("cell", ["", "nan", "1.2.3", "#N/A"])
@pytest.mark.parametrize(("row", "column"), [(1, 1), (4, 3)])
def test_a_bad_value_is_refused_with_its_place(cell, row, column):
    cells = VALUES.astype(object)
    cells[row - 1, column - 1] = cell
    with pytest.raises(Refused, match=f'scan: row {row}, column "{column}"'):
        read_matrix(text(values=cells).encode(), "scan", Options())


@pytest.mark.parametrize(
    ("content", "cause"),
    [(text() + "1,2\n", "row 21: this row has 2"), ("1,2\n3,5\n", "smaller than the template")],
    ids=["ragged", "small"],
)
def test_a_bad_scan_is_refused(tmp_path, content, cause):
    (tmp_path / "bad.csv").write_text(content)
    error = refusal("eddy", "cracks", tmp_path / "bad.csv", "--pitch", 1)
    assert "bad.csv" in error and cause in error


def test_the_pitch_is_needed():
    with pytest.raises(CommandError, match="--pitch"):
        printed_json("eddy", "fibres", "scan.csv")


@pytest.mark.slow
def test_known_flaws_make_a_pod_study_with_their_misses(tmp_path, site, plant):
    rng, (x, y) = np.random.default_rng(0), scans.plane((200, 150), 1)
    values, rows = scans.noise(rng, x.shape), ["x_mm,y_mm,length_mm,depth_mm"]
    for at, depth in enumerate(np.geomspace(0.1, 2, 30)):
        crack = scans.Crack(20 + 32 * (at % 6), 15 + 30 * (at // 6), 12, 30, 1.3)
        values += scans.with_height(scans.drawn(x, y, crack), 3 * depth * rng.lognormal(0, 0.3))
        rows.append(f"{crack.x_mm},{crack.y_mm},12,{depth:.3f}")
    scan, known, table = (tmp_path / name for name in ("scan.txt", "known.csv", "pod.csv"))
    np.savetxt(scan, values)
    known.write_text("\n".join(rows))
    printed_json("eddy", "cracks", scan, "--pitch", 1, "--known", known, "--pod-out", table)
    hits = [line.split(",")[5] for line in table.read_text().splitlines()[1:]]
    assert len(hits) == 30 and hits[:3] == ["0"] * 3 and hits[-3:] == ["1"] * 3
    common = table, "--size", "depth_mm"
    by_hits = printed_json("pod", "hitmiss", *common, "--outcome", "found", "--log", "size")
    by_signal = printed_json("pod", "signal", *common, "--response", "signal", "--threshold", 1)
    assert 0.2 < by_hits["a50"] < 1 and 0.2 < by_signal["a50"] < 1

    with table.open("rb") as file:
        address = site.post(reverse("study_new", args=[plant.pk, "hitmiss"]), {"file": file}).url
    about = {"name": "Trial", "technique": plant.techniques.first().pk, "origin": "invented"}
    about |= {"size_meaning": "wall_loss", "size_unit": "mm"}
    options = {"size": "#4", "outcome": "#6", "link": "logit", "log": "size", "bound": "handbook"}
    site.post(address, {f"study-{name}": value for name, value in about.items()} | options)
    assert Study.objects.get().findings["figures"]["a50"] == pytest.approx(by_hits["a50"])

"""Draw and print the document of a `Findings`."""

import io
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from reportlab.platypus import CondPageBreak, Flowable, Image, Table

from core import pdf
from core.charts import ALARM, INK, SERIES, legend_below, render, render_svg

Block = Mapping[str, Any]
_LINES = {"line": "-", "dashed": "--", "dotted": ":"}
_CHART_WIDTH = pdf.WIDTH * 0.4


def chart_svg(chart: Block) -> bytes:
    return render_svg(partial(_draw, chart))


def story(document: Mapping[str, Any]) -> Iterator[Flowable]:
    """Yield the findings for a PDF, with charts two abreast."""
    if headline := document["headline"]:
        yield pdf.table([(name, 1) for name, _ in headline], [[value for _, value in headline]])
    if document["warnings"]:
        yield from pdf.section("Warnings")
        yield from map(pdf.text, document["warnings"])
    for are_charts, run in groupby(document["blocks"], lambda block: "series" in block):
        blocks = list(run)
        if are_charts:
            yield CondPageBreak(pdf.PAGE[1] / 2)
            yield from pdf.section("Charts")
            cells = [_figure(chart) for chart in blocks]
            for at in range(0, len(cells), 2):
                pair = [*cells[at : at + 2], ""][:2]
                yield Table(
                    [pair], [pdf.WIDTH / 2] * 2, style=[("VALIGN", (0, 0), (-1, -1), "TOP")]
                )
            continue
        for sheet in blocks:
            yield from pdf.section(sheet["title"], sheet["note"])
            columns = [(name, 1.0) for name in sheet["headers"] or ("", "")]
            yield pdf.table(columns, sheet["rows"])


def _figure(chart: Block) -> list[Flowable]:
    picture = io.BytesIO(render(partial(_draw, chart), "png"))
    image = Image(picture, _CHART_WIDTH, _CHART_WIDTH * 0.625, hAlign="LEFT")
    return [pdf.text(chart["title"], "header"), image, pdf.text(chart["note"], "cell")]


def _draw(chart: Block, axes: Axes) -> None:
    for series in chart["series"]:
        x, y, top = (np.array(series[name], dtype=float) for name in ("x", "y", "top"))
        colour = ALARM if series["colour"] < 0 else SERIES[series["colour"] % len(SERIES)]
        # Matplotlib leaves a label that starts with an underscore out of the legend.
        look: dict[str, Any] = {"color": colour, "label": series["label"].lstrip("_") or None}
        match series["style"]:
            case "heat" | "cells" | "contours":
                _draw_field(series, axes)
            case "band":
                axes.fill_between(x, y, top, alpha=0.15, lw=0, **look)
            case "level":
                axes.axhline(y.item(), lw=1, ls=":", **look)
            case "upright":
                axes.axvline(x.item(), lw=1, ls=":", **look)
            case "mark":
                axes.plot(x, y, "X", ms=10, mec="white", clip_on=False, zorder=5, **look)
            case "points" | "crosses":
                marker = "o" if series["style"] == "points" else "x"
                axes.plot(x, y, marker, ms=4, alpha=0.65, **look)
            case style:
                axes.plot(x, y, _LINES[style], **look)
    axes.set(xlabel=chart["x_label"], ylabel=chart["y_label"])
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        if chart[f"{name}_log"]:
            axes.set(**{f"{name}scale": "log"})
            low, high = axis.get_view_interval()
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    if axes.get_legend_handles_labels()[0]:
        legend_below(axes, columns=3, gap=0.18)


def _draw_field(field: Block, axes: Axes) -> None:
    x, y, values, levels = (np.array(field[n], dtype=float) for n in ("x", "y", "values", "levels"))
    axes.grid(False)
    if field["style"] == "cells":
        x, y = (np.r_[counts, counts[-1] + 1] - 0.5 for counts in (x, y))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if field["style"] != "contours":
        low, high = levels
        mesh = axes.pcolormesh(x, y, values, vmin=low, vmax=high, rasterized=True)
        axes.figure.colorbar(mesh, label=field["label"])
        return
    filled = axes.contourf(x, y, values, levels, cmap="YlGnBu", alpha=0.7)
    axes.figure.colorbar(filled, label=field["label"])
    if len(crossed := levels[(levels > np.nanmin(values)) & (levels < np.nanmax(values))]):
        axes.clabel(axes.contour(x, y, values, crossed, colors=INK, linewidths=0.6), fmt="%g")

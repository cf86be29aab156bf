"""Draw a CML's surveys, and its grids as heat maps."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from core.charts import ALARM, FAINT, INK, MUTED, SERIES, date_axis, legend_below
from core.measures import converting, figure
from plants.engine.grids import Grid
from plants.review.history import CmlHistory

_MOST_TICKS = 24
# With more rows or columns than these, a cell is too small for its number.
_NUMBERED_SHAPE = (18, 16)


def draw_surveys(history: CmlHistory, marked: date | None, axes: Axes) -> None:
    surveys, cml = history.surveys(), history.cml
    new = [each for each in surveys if not each.old]
    kinds: list[tuple[str, Any, str, str]] = [
        ("Older pipe", [each for each in surveys if each.old], "o", FAINT),
        ("Counts", [each for each in new if not each.held], "o-", SERIES[0]),
        ("Held", [each for each in new if each.held], "X", SERIES[1]),
    ]
    for label, some, style, colour in kinds:
        if some:
            days, walls = _days([each.date for each in some]), [each.wall_mm for each in some]
            axes.plot(days, walls, style, color=colour, lw=1, label=label)
    for each in surveys:
        if each.date == marked:
            ring: Any = {"ms": 16, "mfc": "none", "color": INK, "label": "This survey"}
            axes.plot(_days([each.date]), [each.wall_mm], "o", **ring)
    if history.nominal_mm:
        axes.axhline(history.nominal_mm, color=MUTED, ls=":", label="Nominal")
    if t_min_mm := cml.t_min_mm or cml.segment.t_min_mm:
        axes.axhline(t_min_mm, color=ALARM, lw=1.2, label="Minimum wall")
    if len(new) < len(surveys) and history.since:
        axes.axvline(_days([history.since])[0], color=INK, ls="--", lw=1, label="New pipe")
    axes.margins(y=0.1)
    axes.set_ylabel("Thinnest wall (mm)")
    if surveys:
        date_axis(axes)
        legend_below(axes)


def draw_walls(grid: Grid, axes: Axes) -> None:
    """Thin is dark."""
    _heat_map(grid, axes, "Wall (mm)", "viridis", None)
    _ring(grid, int(np.nanargmin(grid.values_mm)), axes)


def draw_loss(loss: Grid, axes: Axes) -> None:
    """Loss is red, and apparent growth blue."""
    most_mm = max(float(np.nanmax(np.abs(loss.values_mm))), 0.01)
    _heat_map(loss, axes, "Wall lost (mm)", "RdBu_r", most_mm)
    _ring(loss, int(np.nanargmax(loss.values_mm)), axes)


def _heat_map(grid: Grid, axes: Axes, label: str, colours: str, most_mm: float | None) -> None:
    values = grid.values_mm
    image = axes.imshow(
        values,
        cmap=colormaps[colours].with_extremes(bad=FAINT),
        vmin=most_mm and -most_mm,
        vmax=most_mm,
        aspect="auto",
        interpolation="none",
    )
    axes.grid(False)
    axes.figure.colorbar(image, ax=axes, label=label, pad=0.02)
    for axis, labels in ((axes.xaxis, grid.columns), (axes.yaxis, grid.rows)):
        shown = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
        axis.set_ticks(shown, [_short(labels[at]) for at in shown], fontsize=8)
    axes.xaxis.tick_top()
    if max(map(len, grid.columns)) > 4:
        axes.tick_params("x", rotation=90)
    if np.less_equal(values.shape, _NUMBERED_SHAPE).all():
        for row, column in np.argwhere(~np.isnan(values)):
            value = values[row, column]
            light = np.dot(image.cmap(image.norm(value))[:3], (0.3, 0.6, 0.1)) > 0.5
            text: Any = {"ha": "center", "va": "center", "color": INK if light else "white"}
            axes.text(column, row, figure(value, "mm"), fontsize=8, **text)


def _short(label: str) -> str:
    """Long labels differ at their ends."""
    return label if len(label) <= 12 else f"…{label[-11:]}"


def _ring(grid: Grid, flat: int, axes: Axes) -> None:
    row, column = divmod(flat, len(grid.columns))
    # It goes round the cell's number, which in inches has a digit more.
    size = 34 if converting("mm") else 28
    for colour, width in (("white", 4), (ALARM, 2)):
        axes.plot(column, row, "o", ms=size, mfc="none", mec=colour, mew=width, clip_on=False)


def _days(days: Sequence[date]) -> Any:
    return np.array(days, dtype="datetime64[D]")

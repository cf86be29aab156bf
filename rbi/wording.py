"""Words and colours that pages, PDFs and the terminal share."""

from rbi.engine.matrix import LEVELS

LEVEL_LABELS = {
    **dict(zip(LEVELS, ("Low", "Medium", "Medium-high", "High"), strict=True)),
    "": "Not assessed",
}
LEVEL_LETTERS = dict(zip(LEVELS, ("L", "M", "MH", "H"), strict=True))
# static/wallcast.css has the same colours.
LEVEL_COLOURS = {
    **dict(zip(LEVELS, ("#c9e7d2", "#fbeaa7", "#f8bf86", "#ee8f86"), strict=True)),
    "": "#ddd6f0",
}
RATE_SOURCES = {
    "forecast": "forecast",
    "measured": "measured",
    "assigned": "assigned",
    "carried": "the replaced pipe's",
    "borrowed": "the segment's fastest",
    "floor": "the plant's floor",
}
BURST_MODELS = {
    "wesley": "Wesley's criterion",
    "dnv": "DNV-RP-F101",
    "mod_b31g": "Modified B31G",
    "b31g": "B31G",
    "pcorrc": "PCORRC",
}
ACTIONS = {
    "inspect": "Inspect",
    "repair": "Repair",
    "assess": "Assess fitness for service",
    "replace": "Replace",
    "mitigate": "Cut the risk",
}
STATUSES = {
    "planned": "Planned",
    "no_turnaround": "No turnaround for it",
    "deferred": "Put off by the budget",
    "unfunded": "Not funded",
}
INVENTED = "Invented data. This plant does not exist."
DISCLAIMER = (
    "Wallcast supports an engineer's judgement and does not replace it. "
    "It is not endorsed or certified by API."
)


def short_mechanism(code: str) -> str:
    """Name a mechanism where there is little room.

    >>> [short_mechanism(code) for code in ("cui", "external_chloride")]
    ['CUI', 'external chloride']
    """
    return code.upper() if code in ("cui", "ssc", "hic") else code.replace("_", " ")

"""Draw bars and lines with pygal, as plain SVG that needs no script and so shows in print and in mail."""

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from markupsafe import Markup

from ghg_assets.report.figures import number

# Told apart in grey and with the common kinds of colour blindness.
NAVY, TEAL, SKY, AMBER, RED = "#173f5f", "#23867a", "#9cc9d6", "#d98e1f", "#b5432e"
UNSEEN = "none"

_WIDTH, _HEIGHT, _FONT = 460, 290, 13
_MOST_LABELS = 7
_NAMESPACE = "http://www.w3.org/2000/svg"
_STYLE = (
    f".chart text{{font:{_FONT}px -apple-system,'Segoe UI',Roboto,Arial,sans-serif;fill:#46535f;stroke:none}}"
    ".chart .background,.chart path.line{fill:none}"
    ".chart .axis path{stroke:none}.chart .axis.y .guides path{stroke:#dde3e8}"
    ".chart .axis.y text{text-anchor:end}.chart .axis.x text{text-anchor:middle}"
    ".chart .plot .series path.line{stroke-width:2.25;stroke-linejoin:round}.chart .rect{stroke:none}"
    ".chart text.label{font-weight:600;fill:#1c2730;text-anchor:middle;transform:translateY(-10px)}"
    ".chart.across text.label{text-anchor:start;transform:translateX(6px)}"
    ".chart.across .axis.y .guides path{stroke:none}"
)


@dataclass(frozen=True)
class Series:
    """One with no name stays out of the legend."""

    name: str | None
    values: Sequence[float | None]
    colour: str
    dashed: bool = False
    dotted: bool = False


def columns(
    title: str, labels: Sequence[str], stack: Sequence[Series], tops: Sequence[str], highest: float
) -> Markup:
    """Stacked columns, each with a figure written above it."""
    chart = _chart("StackedBar", stack, print_labels=True, margin_top=22)
    _label_axis(chart, labels)
    _scale(chart, 0, highest)
    chart.add(None, [{"value": 0, "label": text} for text in tops] if len(tops) <= _MOST_LABELS else [])
    return _svg(chart, title, stack)


def bars(title: str, labels: Sequence[str], stack: Sequence[Series], ends: Sequence[str]) -> Markup:
    """Stacked bars from the top down, each with a figure written after it in place of an axis."""
    upward = [Series(each.name, each.values[::-1], each.colour) for each in stack]
    chart = _chart(
        "HorizontalStackedBar",
        upward,
        classes=("chart", "across"),
        height=30 * len(labels) + 10,
        print_labels=True,
        show_x_labels=False,
        show_legend=False,
        margin_right=14 + 8 * max(map(len, ends)),
        range=(0, max(_totals(stack)) or 1),
        truncate_label=24,
    )
    chart.x_labels = list(labels[::-1])
    chart.add(None, [{"value": 0, "label": text} for text in ends[::-1]])
    return _svg(chart, title, stack)


def lines(title: str, labels: Sequence[str], series: Sequence[Series], from_zero: bool = True) -> Markup:
    """A line breaks at a missing value. A blank label is a point with no mark on the axis."""
    chart = _chart("Line", series, allow_interruptions=True, margin_right=20, margin_top=10)
    _label_axis(chart, labels)
    values = [value for each in series for value in each.values if value is not None]
    _scale(chart, min(0, *values) if from_zero else min(values), max(values))
    return _svg(chart, title, series)


def data_uri(svg: str) -> str:
    """The chart as an image of its own, on white so that it shows on a dark page too."""
    image = str(svg).replace("<svg ", f'<svg width="{_WIDTH + 100}" style="background:#fff" ', 1)
    return f"data:image/svg+xml;base64,{base64.b64encode(image.encode()).decode()}"


def _chart(kind: str, series: Sequence[Series], **options: object) -> Any:
    import pygal

    usual = {
        "width": _WIDTH,
        "height": _HEIGHT,
        "margin": 4,
        "css": (),
        "js": (),
        "classes": ("chart",),
        "no_prefix": True,
        "truncate_label": -1,
        "truncate_legend": -1,
        "show_legend": any(each.name for each in series),
        "legend_at_bottom": True,
        "legend_at_bottom_columns": len(series),
        "margin_bottom": 0,
        "style": pygal.style.Style(
            label_font_size=_FONT, major_label_font_size=_FONT, legend_font_size=_FONT, value_font_size=_FONT
        ),
    }
    chart = getattr(pygal, kind)(**(usual | options))
    for each in series:
        chart.add(each.name, list(each.values), show_dots=each.dotted)
    return chart


def _totals(stack: Sequence[Series]) -> list[float]:
    return [sum(filter(None, parts)) for parts in zip(*(each.values for each in stack), strict=True)]


def _label_axis(chart: Any, labels: Sequence[str]) -> None:
    marked = [text for text in labels if text]
    chart.x_labels = list(labels)
    chart.x_labels_major = marked[:: -(math.ceil(len(marked) / _MOST_LABELS) or 1)]
    chart.show_minor_x_labels = False


def _scale(chart: Any, lowest: float, highest: float) -> None:
    """Round ticks that reach past both ends."""
    span = highest - lowest or 1
    power = 10.0 ** math.floor(math.log10(span / 6))
    step = next(size * power for size in (1, 2, 5, 10) if size * power * 6 >= span)
    ticks = [n * step for n in range(math.floor(lowest / step), math.ceil((lowest + span) / step) + 1)]
    decimals = max(0, -math.floor(math.log10(step)))
    chart.y_labels = [{"value": tick, "label": number(tick, decimals)} for tick in ticks]
    chart.range = (ticks[0], ticks[-1])


def _svg(chart: Any, title: str, series: Sequence[Series]) -> Markup:
    """Without pygal's script, tooltips, ids and dated comments, so that the same rows give the same bytes."""
    root = ElementTree.fromstring(chart.render())
    for node in root.iter():
        node.tag = node.tag.removeprefix(f"{{{_NAMESPACE}}}")
    for node in list(root.iter()):
        node.attrib.pop("id", None)
        node[:] = [child for child in node if child.tag not in ("defs", "desc", "title")]
        classes = node.get("class", "").split()
        for position, each in enumerate(series):
            if f"color-{position}" in classes:
                node.attrib.update(fill=each.colour, stroke=each.colour)
                if each.dashed and node.tag == "g":
                    node.set("stroke-dasharray", "6 4")
    ElementTree.SubElement(root, "style").text = _STYLE
    root.attrib.update({"xmlns": _NAMESPACE, "role": "img", "aria-label": title})
    return Markup(ElementTree.tostring(root, encoding="unicode"))

"""The look that all figures share. matplotlib is imported only when one is drawn."""

import io
import textwrap
import threading
from collections.abc import Callable, Iterable, Sequence
from math import ceil
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe–Ito. A series takes a marker with its colour, so that colour never stands alone.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
BLUE, VERMILION, GREEN = COLOURS[:3]
INK, MUTED, LINE, WASH, WARNING = "#1b2530", "#55616e", "#d9dee4", "#eceff2", "#a33400"

WIDTH = 10  # Inches.
LONGEST_LABEL = 52
LONGEST_LINE = 165

STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 9.5,
    "grid.color": LINE,
    "grid.linewidth": 0.5,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "savefig.dpi": 200,
    "svg.fonttype": "none",
    "svg.hashsalt": "npidb",
    "text.color": INK,
    "text.parse_math": False,  # A dollar sign in a name is only that.
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.labelcolor": INK,
}

# matplotlib's settings are global, and a web server has threads.
_drawing = threading.Lock()


class Caption(NamedTuple):
    """What must travel with a figure when it leaves its page."""

    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()


def render(draw: Callable[[], "Figure"], caption: Caption, image_format: str) -> bytes:
    """Draw a figure in the shared style, as `svg` or `png`."""
    import matplotlib

    with _drawing, matplotlib.rc_context(STYLE):
        figure = draw()
        _add_caption(figure, caption)
        image = io.BytesIO()
        figure.savefig(image, format=image_format, metadata={"Date": None})
    return image.getvalue()


def new_figure(height: float, width: float = WIDTH) -> "Figure":
    from matplotlib.figure import Figure

    return Figure((width, height), layout="constrained")


def panels(count: int, columns: int, height: float) -> tuple["Figure", list["Axes"]]:
    """A figure of small panels, each `height` inches tall, for densities."""
    rows = ceil(count / columns)
    figure = new_figure(rows * height + 0.3, columns * WIDTH / 4)
    grid = figure.add_gridspec(rows, columns, hspace=0.1, wspace=0.06)
    axes = [figure.add_subplot(grid[divmod(place, columns)]) for place in range(count)]
    for panel in axes:
        panel.set_yticks([])
        panel.spines.left.set_visible(False)
    return figure, axes


def legend_keys(axes: Iterable["Axes"]) -> dict[str, "Artist"]:
    """By label, for one legend that serves several panels."""
    return {
        label: handle
        for panel in axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }


def short(label: str, length: int = LONGEST_LABEL) -> str:
    """On one line, without the control characters that SVG cannot hold."""
    plain = "".join(letter if letter.isprintable() else " " for letter in label)
    return plain if len(plain) <= length else f"{plain[: length - 1]}…"


def _add_caption(figure: "Figure", caption: Caption) -> None:
    width, height = figure.get_size_inches()
    letters = int(LONGEST_LINE * width / WIDTH)
    warnings, notes = (
        [line for text in texts for line in textwrap.wrap(short(text, 1000), letters)]
        for texts in caption
    )
    figure.set_figheight(height + 0.17 * (len(warnings) + len(notes)))
    if warnings:
        figure.suptitle("\n".join(warnings), x=0.005, ha="left", color=WARNING, fontsize=9.5)
    if notes:
        figure.supxlabel("\n".join(notes), x=0.005, ha="left", color=MUTED, fontsize=8)

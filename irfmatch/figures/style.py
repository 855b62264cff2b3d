"""The look shared by all figures, and how they are written to disk."""

import io
import zlib
from typing import Any

import matplotlib
from matplotlib.figure import Figure

BAND = "#d5dbe1"
INK = "#1a1a1a"
MUTED = "#8a9199"
# Okabe and Ito's colours. Each has its own dashes and hatching, which survive greyscale.
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
DASHES = ("--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 2)), "-")
HATCHES = ("", "////", "....", "\\\\\\\\", "xxxx", "----", "||||")

SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "figure.titlesize": 12,
    "figure.labelsize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "hatch.linewidth": 0.5,
    # Labels come from users' files: dollar signs in them are not formulas.
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "irfmatch",
    "pdf.fonttype": 42,
}


class Picture(Figure):
    """A matplotlib figure that shows in Jupyter although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")


def line_style(number: int) -> dict[str, Any]:
    """Colour and dashes of the n-th series that is set against a solid black one."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def fill_style(number: int) -> dict[str, Any]:
    """Colour and hatching of the n-th layer of a stack."""
    hatch = HATCHES[(number + number // len(COLOURS)) % len(HATCHES)]
    colour = COLOURS[number % len(COLOURS)]
    return {"facecolor": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}


def render(figure: Figure, file_format: str) -> bytes:
    """The figure as PNG, PDF or SVG. The same figure always gives the same bytes."""
    options: dict[str, Any] = {
        "pdf": {"metadata": {"CreationDate": None}},
        "svg": {"metadata": {"Date": None}},
        "png": {"pil_kwargs": {"compress_type": zlib.Z_RLE}},  # The default takes thrice as long.
    }
    buffer = io.BytesIO()
    with matplotlib.rc_context(SETTINGS):
        figure.savefig(buffer, format=file_format, dpi=120, **options.get(file_format, {}))
    return buffer.getvalue()

"""The book's look: colours that colour-blind readers can tell apart, and Matplotlib settings.

The colours are from the palette of Okabe and Ito.
"""

import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "SKY", "percent_axis", "use"]

BLUE = "#0072b2"
RED = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
GREY = "#7a7a7a"


def _settings() -> dict[Any, Any]:
    from matplotlib.rcsetup import cycler

    return {
        "axes.axisbelow": True,
        "axes.grid": True,
        "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY]),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 11,
        "figure.constrained_layout.use": True,
        "figure.dpi": 100,
        "figure.facecolor": "white",
        "figure.figsize": (6.4, 3.8),
        "font.size": 11,
        "grid.color": "#e8e8e8",
        "legend.fontsize": 10,
        "legend.frameon": False,
        "lines.linewidth": 2,
    }


def use() -> None:
    """Draw every later figure in the book's style, and sharply if this is a notebook.

    Examples
    --------
    >>> from trialwise import style
    >>> style.use()
    """
    import matplotlib

    if "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina")  # type: ignore[no-untyped-call]
    matplotlib.rcParams.update(_settings())


def percent_axis(ax: "Axes", which: str = "y", sign: bool = True) -> None:
    """Label proportions as percentages, or with ``sign=False`` as percentage points.

    Parameters
    ----------
    ax
        The axes to change.
    which
        ``"x"``, ``"y"`` or ``"xy"``.
    sign
        Whether each label ends in a per cent sign.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> percent_axis(ax)
    >>> ax.yaxis.get_major_formatter()(0.25)
    '25%'
    """
    suffix = "%" if sign else ""

    def label(value: float, _position: object) -> str:
        return f"{round(100 * value, 8) + 0:g}{suffix}".replace("-", "−")

    for letter in which:
        getattr(ax, f"{letter}axis").set_major_formatter(label)

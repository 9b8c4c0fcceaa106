"""Pictures of survival curves."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from trialwise import style
from trialwise._plotting import plain, styled_axes
from trialwise.summaries._curve import Curve
from trialwise.summaries._plots import arm_look, label_of, time_label
from trialwise.summaries._survival import SurvivalTrial


def _numbers_at_risk(ax: Axes, arms: list[tuple[int, Hashable, Curve]], end: float) -> None:
    ticks = [
        tick for tick in MaxNLocator(7, steps=[1, 2, 5, 6, 10]).tick_values(0, end) if tick <= end
    ]
    ax.set_xticks(ticks)

    def write(text: str, time: float, line: float, align: str, colour: str = "black") -> None:
        ax.annotate(
            text,
            (time, 0),
            (0, -46 - 13 * line),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            ha=align,
            color=colour,
            fontsize=9.5,
            annotation_clip=False,
        )

    for line, (number, label, curve) in enumerate(arms):
        colour = arm_look(number)["color"]
        write(f"At risk: {label_of(label)}", 0, 2 * line, "left", colour)
        for tick, count in zip(ticks, curve.still_followed(ticks), strict=True):
            write(f"{count:,}", tick, 2 * line + 1, "center" if tick else "left")


def plot_curves(
    trial: SurvivalTrial, ax: Axes | None, tau: float | None = None, only: Hashable = None
) -> Axes:
    arms = [
        (number, label, curve)
        for number, (label, curve) in enumerate(trial.curves.items())
        if only is None or label == only
    ]
    end = max(trial.time.max(), tau or 0) or 1
    with styled_axes(ax, (6.4, 3.6 + 0.38 * len(arms))) as ax:
        for number, label, curve in arms:
            look, time = arm_look(number), np.append(0, curve.times)
            ax.step(time, np.append(1, curve.survival), where="post", label=label_of(label), **look)
            if tau is not None:
                time = np.append(time[time < tau], tau)
                ax.fill_between(
                    time, curve.height(time), step="post", color=look["color"], alpha=0.15, lw=0
                )
        if tau is not None:
            ax.axvline(tau, color=style.GREY, linewidth=1)
            ax.text(tau, 1.03, f"τ = {tau:,g}", ha="center", va="bottom", fontsize=10)
        ax.set(xlim=(0, 1.02 * end), ylim=(0, 1.02), xlabel=time_label(trial.unit))
        ax.set_ylabel(trial.words.heading.capitalize())
        style.percent_axis(ax)
        ax.legend(loc="upper right", frameon=True, framealpha=0.9, edgecolor="none")
        _numbers_at_risk(ax, arms, end)
    return ax


def plot_by_horizon(frame: pd.DataFrame, trial: SurvivalTrial, tau: float, ax: Axes | None) -> Axes:
    with styled_axes(ax) as ax:
        ax.axhline(0, color="black", linewidth=1)
        ax.axvline(tau, color=style.GREY, linewidth=1)
        for number, (arm, rows) in enumerate(frame.groupby("arm", sort=False), 1):
            look = arm_look(number)
            ax.plot(rows["tau"], rows["value"], label=label_of(arm), **look)
            ax.fill_between(
                rows["tau"], rows["low"], rows["high"], color=look["color"], alpha=0.15, lw=0
            )
        ax.set_xlabel(f"Horizon τ ({plain(trial.unit)})")
        change = "gained over" if trial.words.wanted is False else "longer than on"
        ax.set_ylabel(f"{plain(trial.unit.capitalize())} {change}\n{label_of(trial.labels[0])}")
        ax.set_xlim(0, None)
        ax.legend(loc="upper left")
    return ax


def plot_fit(fit: pd.DataFrame, end: float, ax: Axes | None) -> Axes:
    with styled_axes(ax) as ax:
        ax.plot(fit["time"], fit["digitised"], "o", color=style.ORANGE, ms=4, label="Tidied points")
        time = np.concatenate([[0], fit["time"], [max(end, fit["time"].max())]])
        height = np.concatenate([[1], fit["reconstructed"], fit["reconstructed"].iloc[-1:]])
        ax.step(time, height, where="post", color=style.BLUE, lw=1.3, label="Reconstructed curve")
        ax.set(xlim=(0, None), ylim=(0, 1.02), xlabel="Time", ylabel="Survival")
        style.percent_axis(ax)
        ax.legend(loc="upper right")
    return ax

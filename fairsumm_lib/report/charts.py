"""Charts as PNG, for the Prefect UI and the noise study."""

import io
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fairsumm_lib.report import wording
from fairsumm_lib.report.wording import Facts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under colour blindness.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000")
_MOST_GROUPS = 20


def shares_chart(result: Facts) -> bytes:
    groups = result["groups"][:_MOST_GROUPS]
    figure = _figure(7, 1 + 0.6 * len(groups))
    axes, places = figure.subplots(), np.arange(len(groups))
    series = (
        ("Input", "input_share", "#999999", ""),
        ("This summary", "summary_share", _COLOURS[0], ""),
        ("Without quotas", "unconstrained_share", _COLOURS[1], "//"),
    )
    for at, (name, key, colour, hatch) in enumerate(series):
        shares = [group[key] for group in groups]
        bars = axes.barh(
            places + 0.27 * (at - 1), shares, 0.25, label=name, color=colour, hatch=hatch
        )
        axes.bar_label(bars, [f"{share:.0%}" for share in shares], padding=3, fontsize=8)
    axes.set_yticks(places, [_plain(wording.group_label(group, result)) for group in groups])
    axes.invert_yaxis()
    axes.set_xticks([])
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return _png(figure)


def noise_chart(rows: Sequence[dict[str, Any]], groups: Sequence[str]) -> bytes:
    panels = {
        "Places held by each true group": {
            name: f"selected:{name}" for name in groups[:_MOST_GROUPS]
        }
    }
    if "rouge1_f" in rows[0]:
        panels["ROUGE F"] = {f"ROUGE-{n}": f"rouge{n}_f" for n in (1, 2)}
    figure, rates = _figure(4.5 * len(panels), 3.5), [100 * row["error_rate"] for row in rows]
    for axes, (title, lines) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        for at, (name, key) in enumerate(lines.items()):
            mean, low, high = ([row[key + end] for row in rows] for end in ("", ":low", ":high"))
            colour = _COLOURS[at % len(_COLOURS)]
            axes.plot(rates, mean, marker="osD^v"[at % 5], color=colour, label=" " + _plain(name))
            axes.fill_between(rates, low, high, color=colour, alpha=0.2)
        axes.set(
            title=title,
            xlabel="Wrong labels (%)",
            xticks=rates,
            ylim=(0, 1.15 * axes.get_ylim()[1]),
        )
        axes.legend(frameon=False)
    return _png(figure)


def _plain(name: str) -> str:
    """Matplotlib reads text between dollar signs as mathematics."""
    return wording.harmless(name)[:40].replace("$", r"\$")


def _figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=110, layout="constrained")


def _png(figure: "Figure") -> bytes:
    sink = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(sink, format="png", metadata={"Software": None})
    return sink.getvalue()

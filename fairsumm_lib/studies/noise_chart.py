"""The noise study's means and intervals as a PNG."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

from fairsumm_lib.report.terms import harmless

# Okabe and Ito's palette, which stays distinct under colour blindness.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000")
_MOST_GROUPS = 20


def noise_chart(rows: Sequence[dict[str, Any]], groups: Sequence[str]) -> bytes:
    from matplotlib.figure import Figure

    panels = {"Places held by each true group": {n: f"selected:{n}" for n in groups[:_MOST_GROUPS]}}
    if "rouge1_f" in rows[0]:
        panels["ROUGE F"] = {f"ROUGE-{n}": f"rouge{n}_f" for n in (1, 2)}
    figure = Figure((4.5 * len(panels), 3.5), dpi=110, layout="constrained")
    rates = [100 * row["error_rate"] for row in rows]
    for place, (title, lines) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), place)
        for at, (name, key) in enumerate(lines.items()):
            mean, low, high = ([row[key + end] for row in rows] for end in ("", ":low", ":high"))
            colour = _COLOURS[at % len(_COLOURS)]
            axes.plot(rates, mean, marker="osD^v"[at % 5], color=colour, label=_plain(name))
            axes.fill_between(rates, low, high, color=colour, alpha=0.2)
        axes.set(title=title, xlabel="Wrong labels (%)", xticks=rates)
        axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
        axes.legend(frameon=False)
    sink = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(sink, format="png", metadata={"Software": None})
    return sink.getvalue()


def _plain(name: str) -> str:
    """Matplotlib reads dollar signs as mathematics, and hides labels that start with "_"."""
    return " " + harmless(name)[:40].replace("$", r"\$")

"""`report.html`: one file, with no script and no request to anywhere."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from fairsumm_lib.report import wording
from fairsumm_lib.report.wording import Facts


def render(result: Facts, trend: Facts | None = None) -> str:
    return _page("report.html.jinja", r=result, trend=trend)


def render_index(results: Sequence[Facts]) -> str:
    return _page("index.html.jinja", results=results)


def render_chart(result: Facts) -> str:
    """The chart of shares on its own, as SVG."""
    return _page("shares.svg.jinja", r=result)


def _page(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("fairsumm_lib.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "percent": _percent,
        "number": "{:,}".format,
        "post": wording.shown_text,
        "moment": lambda iso: iso[:16].replace("T", " "),
    }
    return environment.get_template(template).render(**values, say=wording).strip() + "\n"


def _percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"

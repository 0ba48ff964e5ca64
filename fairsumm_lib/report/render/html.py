"""`report.html`: one file, with no script and no request to anywhere."""

from collections.abc import Sequence
from functools import cache
from html import escape
from typing import TYPE_CHECKING

from fairsumm_lib import __version__
from fairsumm_lib.report.blocks import Comparison, Section
from fairsumm_lib.report.terms import harmless, percent
from fairsumm_lib.tables.stored import FORMAT_VERSION

if TYPE_CHECKING:
    from jinja2 import Environment


def render_article(report: Section) -> str:
    """One summary, to stand in a page alone or with others."""
    return _filled("article.html.jinja", report=report)


def render_page(title: str, articles: Sequence[str], contents: Section | None = None) -> str:
    versions = {"version": __version__, "format_version": FORMAT_VERSION}
    return _filled("page.html.jinja", title=title, articles=articles, contents=contents, **versions)


def render_chart(comparison: Comparison) -> str:
    """On its own, as SVG."""
    return _filled("comparison.svg.jinja", rows=comparison.rows)


def framed(page: str) -> str:
    """The page within another, such as a notebook, whose styles it neither takes nor changes."""
    # Without the base, a link to a theme would load the outer page into the frame.
    inner = escape(page.replace("<head>", '<head><base href="about:srcdoc">', 1))
    style = "width: 100%; height: 45rem; border: 1px solid #dde2e8; resize: vertical"
    return f'<iframe title="fairsumm report" sandbox style="{style}" srcdoc="{inner}"></iframe>'


def _filled(template: str, **values: object) -> str:
    return templates().get_template(template).render(**values).strip() + "\n"


@cache
def templates(*packages: str) -> "Environment":
    """The report's templates, and those of other packages that build on them."""
    from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name, ".") for name in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Labels, headings and notices hold users' text too.
        finalize=lambda value: harmless(value) if type(value) is str else value,
    )
    environment.filters |= {
        "percent": percent,
        "number": "{:,}".format,
        "width": lambda share: f"{100 * min(max(share, 0), 1):.1f}%",
        "kind": lambda block: type(block).__name__.lower(),
    }
    return environment

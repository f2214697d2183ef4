"""The report as one self-contained HTML page."""

from datetime import date

from jinja2 import Environment, PackageLoader

from irkit import __version__
from irkit.report.content import Report, compose
from irkit.study import Results

_PAGES = Environment(loader=PackageLoader("irkit.report"), autoescape=True, trim_blocks=True)


def report_html(results: Results) -> str:
    """Return the report on `results` as HTML that needs no other file."""
    return as_html(compose(results))


def as_html(report: Report) -> str:
    """Lay a report out as a page."""
    return render_page("report.html", report=report)


def render_page(template: str, **content: object) -> str:
    """Fill one of the templates, escaping all text."""
    return _PAGES.get_template(template).render(version=__version__, today=date.today(), **content)

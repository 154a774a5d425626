"""The report: one HTML file that opens offline. It draws no single row, and names no one."""

from dataclasses import replace
from itertools import count

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from fairlasso import __version__
from fairlasso._words import amount
from fairlasso.findings import Findings
from fairlasso.output import figures, tabular, wording

_WIDTH = 700  # fits A4 and Letter, so that nothing has to be redrawn for print


def render_report(audit: Findings) -> str:
    """The same audit always gives the same text."""
    numbers = count(1)

    def draw(chart: figures.Chart) -> Markup:
        figure = chart.figure.update_layout(
            template="plotly_white", width=_WIDTH, font={"size": 12, "color": "#39434B"}
        )
        config = {**figures.CONFIG, "responsive": False}
        plot = figure.to_html(
            full_html=False, include_plotlyjs=False, div_id=f"figure-{next(numbers)}", config=config
        )
        return Markup("<figure>{}<figcaption>{}</figcaption></figure>").format(
            Markup(plot), chart.reading
        )

    environment = Environment(
        loader=PackageLoader("fairlasso.output", "."), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("report.html").render(
        audit=audit,
        amount=amount,
        draw=draw,
        figures=figures,
        tabular=tabular,
        table=lambda frame: Markup(tabular.to_html(frame)),
        wording=wording,
        plotly=Markup(get_plotlyjs()),
        settings=replace(audit.settings, columns=()).to_json(),
        version=__version__,
    )

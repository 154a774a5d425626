"""The report: one HTML file that opens offline. It draws no single row, and names no one."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import count

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from fairlasso import __version__
from fairlasso._words import amount
from fairlasso.findings import Findings
from fairlasso.output import figures, sections, tabular, wording
from fairlasso.settings import with_labels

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

    first_title, first = sections.first_chart(audit, audit.subject) or (None, None)

    def blocks(parts: Iterable[sections.Block]) -> Markup:
        fresh = (part for part in parts if not (first and _is_same_chart(part, first)))
        return Markup("\n").join(
            draw(part()) if isinstance(part, partial) else _markup(part) for part in fresh
        )

    environment = Environment(
        loader=PackageLoader("fairlasso.output", "."), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("report.html").render(
        audit=audit,
        amount=amount,
        blocks=blocks,
        draw=draw,
        first=first,
        first_title=first_title,
        sections=sections,
        figures=figures,
        tabular=tabular,
        with_labels=with_labels,
        table=_markup,
        wording=wording,
        plotly=Markup(get_plotlyjs()),
        settings=replace(audit.settings, columns=()).to_json(),
        version=__version__,
    )


def _is_same_chart(part: sections.Block, chart: sections.Plot) -> bool:
    return isinstance(part, partial) and part.func is chart.func and part.args[0] is chart.args[0]


def _markup(part: str | sections.Heading | sections.Aside | pd.DataFrame) -> Markup:
    if isinstance(part, pd.DataFrame):
        return Markup(tabular.to_html(part))
    if isinstance(part, sections.Heading):
        return Markup("<h3>{}</h3>").format(part.text)
    if isinstance(part, sections.Aside):
        return Markup('<p class="quiet">{}</p>').format(part.text)
    return Markup("<p>{}</p>").format(with_labels(part))

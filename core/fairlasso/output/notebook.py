"""An audit in a notebook: its findings and its first chart."""

from markupsafe import Markup

from fairlasso.findings import Findings
from fairlasso.output import figures, sections, wording


def render_notebook(audit: Findings) -> str:
    sentences = [
        *filter(None, [wording.unconfirmed(audit)]),
        wording.caveat(audit),
        *wording.other_findings(audit),
        *audit.origin,
        *wording.advice(audit),
    ]
    first = sections.first_chart(audit, audit.subject)
    return str(
        Markup('<div class="tex2jax_ignore mathjax_ignore"><h3>{}</h3>{}{}</div>').format(
            wording.headline(audit),
            Markup().join(Markup("<p>{}</p>").format(each) for each in sentences),
            "" if first is None else _framed(first[1]()),
        )
    )


def _framed(chart: figures.Chart) -> Markup:
    """In a frame of its own that holds Plotly, so that it needs no extension or network."""
    figure = chart.figure.update_layout(template="plotly_white")
    page = figure.to_html(include_plotlyjs=True, config=figures.CONFIG, div_id="chart")
    return Markup(
        '<iframe sandbox="allow-scripts" style="border: 0; width: 100%; max-width: 760px" '
        'height="{}" srcdoc="{}"></iframe><p><small>{}</small></p>'
    ).format(figure.layout.height + 24, page, chart.reading)

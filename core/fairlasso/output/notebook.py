"""An audit in a notebook: its findings and its first chart."""

from markupsafe import Markup

from fairlasso.findings import Findings
from fairlasso.output import figures, sections, wording


def render_notebook(audit: Findings) -> str:
    """The chart has a frame of its own that holds Plotly, so it needs no extension or network."""
    chart = sections.first_chart(audit)()
    figure = chart.figure.update_layout(template="plotly_white")
    page = figure.to_html(include_plotlyjs=True, config=figures.CONFIG, div_id="chart")
    sentences = [
        wording.caveat(audit),
        *wording.other_findings(audit),
        *audit.origin,
        *wording.advice(audit),
    ]
    return str(
        Markup(
            '<div class="tex2jax_ignore mathjax_ignore"><h3>{}</h3>{}<iframe '
            'sandbox="allow-scripts" style="border: 0; width: 100%; max-width: 760px" '
            'height="{}" srcdoc="{}"></iframe>'
            "<p><small>{}</small></p></div>"
        ).format(
            wording.headline(audit),
            Markup().join(Markup("<p>{}</p>").format(each) for each in sentences),
            figure.layout.height + 24,
            page,
            chart.reading,
        )
    )

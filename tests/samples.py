from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
MARKUP = ["![x](x.png) <b>unit</b>", "$years$ *worked* :smile: -> `a`", "</script><i>pay</i> %{x}"]


def hidden_group(rows=200):
    return np.random.default_rng(11).choice([-1, 1], rows)


def make_payroll(rows=200, gap=8_000):
    rng = np.random.default_rng(5)
    unit, years = rng.choice(["Care", "None", "Sales"], rows), rng.integers(0, 30, rows)
    pay = 50_000 + 700 * years + 3_000 * (unit == "Sales") + rng.normal(0, 1_000, rows)
    return pd.DataFrame(
        {
            "id": [f"{number:05}" for number in range(1, rows + 1)],
            "unit": unit,
            "years": years,
            "pay": (pay + gap / 2 * hidden_group(rows)).round(2),
        }
    )


def markup_payroll():
    """Names and cells that Markdown, HTML, Plotly or a spreadsheet would act on."""
    table = make_payroll().replace({"Sales": "<img src=x.png>", "Care": "=1+1"})
    return table.set_axis(["id", *MARKUP], axis="columns")


def arrays(planted):
    return planted.table.drop(columns="y").to_numpy(), planted.table["y"].to_numpy()

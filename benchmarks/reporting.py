"""How the benchmarks choose their parts and print their results."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

Rows = Iterator[list[str]]
Parts = Mapping[str, tuple[Callable[..., Rows], Sequence[str]]]  # by name: its rows and header


def print_parts(
    parts: Parts, parser: ArgumentParser, arguments: Callable[[Namespace], Sequence[object]]
) -> None:
    """Those that `--only` names, or all. Each is called with the `arguments` of the options."""
    parser.add_argument("--only", choices=parts, action="append")
    options = parser.parse_args()
    for name in options.only or parts:
        rows, header = parts[name]
        print_table(name.capitalize(), header, rows(*arguments(options)))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, a line at a time as the rows come."""
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)

"""The `fairlasso` command. The heavy imports wait until the arguments are known to be good."""

import argparse
import json
import os
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from fairlasso import __version__
from fairlasso._terminal import reader_may_leave, spell_out_symbols
from fairlasso.errors import InputError, enough_memory

if TYPE_CHECKING:
    from fairlasso.datasets import Names
    from fairlasso.settings import Settings

_PAGES = (".html", ".htm")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"fairlasso: {message}. See {self.prog} --help.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit 0 when the audit ran, 1 for a finding if --fail-on-finding, and 2 for unusable input."""
    spell_out_symbols()
    options = _parser().parse_args(arguments)
    try:
        with enough_memory():
            return int(options.command(options))
    except InputError as error:
        _tell(str(error))
        return 2


def _tell(message: str) -> None:
    from fairlasso.output.text import printable
    from fairlasso.settings import with_flags

    print(f"fairlasso: {printable(with_flags(message))}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="fairlasso", description="Audit a table for bias, known or hidden.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="{dashboard,audit}")
    dashboard = commands.add_parser("dashboard", help="open the dashboard in a browser")
    dashboard.add_argument("--port", type=int, help="default: the first free one from 8501")
    dashboard.set_defaults(command=_dashboard)
    audit = commands.add_parser("audit", help="audit a file or an example")
    audit.set_defaults(command=_audit)

    add = audit.add_argument_group("data").add_argument
    add(
        "file", nargs="?", type=Path, metavar="FILE", help="CSV, Excel, Parquet, Stata, SPSS or SAS"
    )
    add(
        "--dataset",
        metavar="NAME",
        help="in place of FILE: salaries, districts, wages, mortgages, crime or student",
    )
    add("--settings", type=Path, metavar="JSON", help="a settings file; other flags override it")
    add("--target", metavar="COLUMN", help="the amount, or the yes/no column, to audit")
    add("--plus", action="append", metavar="COLUMN", help="add this to the target; repeatable")
    add("--per", action="append", metavar="COLUMN", help="divide by this working time; repeatable")
    add("--hours", metavar="COLUMN", help="the hours paid, for the rows with no --per")
    add("--full-time", metavar="N", help="the hours of full time in that period")
    add("--where", action="append", metavar="COLUMN=VALUE", help="audit these rows; repeatable")
    add("--count", metavar="COLUMN", help="each row stands for this many people")
    add("--out-of", metavar="COLUMN|N", help="the target counts the yeses among this many")
    add("--positive", action="append", metavar="VALUE", help="count this as a yes; repeatable")
    add("--threshold", metavar="N|median", help="a yes from this value up, or above the median")
    add("--adverse", action=argparse.BooleanOptionalAction, help="a yes harms the person, or helps")
    add("--truth", metavar="COLUMN", help="the target is a prediction of this, or a score for it")
    add("--predicts", action="append", metavar="VALUE", help="the truth that a yes foretells")
    add("--set-aside", nargs="*", choices=["absurd", "zeros", "outliers"], help="default: absurd")

    add = audit.add_argument_group("predictors").add_argument
    add("--predictor", dest="predictors", action="append", metavar="COLUMN", help="use only these")
    add("--no-predictors", action="store_true", help="give the unadjusted figures")
    add("--fair", action="append", metavar="COLUMN", help="it may explain the target; repeatable")
    add(
        "--clue",
        dest="clues",
        action="append",
        metavar="COLUMN",
        help="it should not matter; repeatable",
    )
    add("--exclude", action="append", metavar="COLUMN", help="keep out of the fit; repeatable")
    add("--role", action="append", metavar="COLUMN=ROLE", help="number, category, date or left_out")
    add("--curves", action=argparse.BooleanOptionalAction, help="let numbers bend; default: on")
    add(
        "--blank",
        action="append",
        metavar="COLUMN=MEANING",
        help="unknown, or value if it means none",
    )
    add("--missing", choices=["impute", "drop"], help="fill gaps, or drop columns that have any")

    add = audit.add_argument_group("what is known of the attribute").add_argument
    add("--compare", action="append", metavar="COLUMN", help="such as gender; repeatable")
    add("--cut", action="append", metavar="COLUMN=N", help="compare a number in bands; repeatable")
    add("--reference", metavar="GROUP", help="the first attribute's group to compare with")
    add("--within", metavar="COLUMN", help="list the gap within each value of this column")
    add("--women", metavar="GROUP", help="for the pay report, if the words do not tell")
    add("--men", metavar="GROUP", help="likewise; of two groups, it is the other")
    add("--person", metavar="COLUMN", help="whom a row is about, if people have several rows")
    add("--probability", metavar="COLUMN", help="each row's chance of being in a group")
    add("--probability-of", metavar="GROUP", help="that group's value in the first attribute")

    add = audit.add_argument_group("reading (each is guessed unless given)").add_argument
    add("--sheet", metavar="NAME")
    add("--header-row", type=int, metavar="N", help="counted from 1; 0 for no header")
    add("--separator", metavar="CHARACTER")
    add("--decimal", metavar="MARK")
    add("--encoding", metavar="NAME")

    add = audit.add_argument_group("fit").add_argument
    add("--method", choices=["likelihood", "paper", "sdp"], help="default: likelihood")
    add("--gamma", type=float, metavar="G", help="half the gap, in the target's units")
    add("--lambda", dest="lam", type=float, metavar="L", help="larger keeps fewer predictors")
    add("--standardize", action=argparse.BooleanOptionalAction, help="default: on")
    add("--log", action=argparse.BooleanOptionalAction, help="fit the target's logarithm")
    add("--starts", type=int, metavar="N", help="try further starts, and keep the best")
    add("--seed", type=int, metavar="N")
    add(
        "--debias",
        choices=["remove", "equalize", "raise", "balance", "shortfall"],
        help="default: remove",
    )
    add("--debias-by", metavar="COLUMN", help="repair this attribute's gap, not the hidden one")
    add(
        "--debias-anyway",
        action=argparse.BooleanOptionalAction,
        help="repair hidden groups that were not confirmed",
    )
    add("--stability", type=int, nargs="?", const=50, metavar="N", help="refit on N random halves")

    add = audit.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the summary alone, as JSON")
    add("--out", type=Path, metavar="FILE", help="write the labelled table (.csv, .xlsx, .parquet)")
    add("--report", type=Path, metavar="FILE", help="write the HTML report")
    add("--pay-report", type=Path, metavar="FILE", help="write the pay figures (.xlsx, .csv)")
    add("--save-settings", type=Path, metavar="FILE", help="write the settings, for --settings")
    add("--fail-on-finding", action="store_true", help="exit with 1 if there is a finding")
    return parser


def _dashboard(options: argparse.Namespace) -> int:
    from streamlit.web.cli import main as streamlit

    # Streamlit reads the theme and the privacy settings from beside the script.
    script = files("fairlasso_dashboard").joinpath("app.py")
    port = [] if options.port is None else ["--server.port", str(options.port)]
    streamlit(["run", str(script), *port], prog_name="fairlasso")
    return 0


def _audit(options: argparse.Namespace) -> int:
    from fairlasso.auditing import run
    from fairlasso.datasets import find_dataset
    from fairlasso.output.text import render_text
    from fairlasso.tables import writing

    if (options.file is None) == (options.dataset is None):
        raise InputError("Give one source of data: either a FILE or --dataset.")
    settings = _settings(options)
    _check_outputs(options)

    source = options.file
    if options.dataset is not None:
        dataset = find_dataset(options.dataset)
        read_example = dataset.table if _is_for_a_program(options) else dataset.readable_table
        source = read_example(settings.read)
    try:
        result = run(source, settings, progress=_show_step)
    finally:
        _show_step("")
    if options.fail_on_finding and not result.subjects:
        raise InputError(
            "Nothing is compared, so nothing could be found. Give `compare` or `clues`."
        )
    if options.stability is not None:
        result = result.with_stability(options.stability, _show_progress)
    if options.pay_report:  # first, as it alone can be refused
        result.save_pay_report(options.pay_report)
    if options.out:
        result.save(options.out)
    if options.report:
        writing.write_atomic(options.report, result.report().encode())
    if options.save_settings:
        writing.write_atomic(options.save_settings, result.settings.to_json().encode())
    with reader_may_leave():
        print(json.dumps(result.summary(), indent=2) if options.json else render_text(result))
    return 1 if options.fail_on_finding and result.findings else 0


def _is_for_a_program(options: argparse.Namespace) -> bool:
    """Programs rely on an example's own names, as `load_dataset` gives them."""
    return any([options.json, options.out, options.pay_report, options.save_settings])


def _names(options: argparse.Namespace) -> "Names":
    """Flags and settings may name an example's columns either way. This gives the audited names."""
    from fairlasso.datasets import Names, find_dataset

    if options.dataset is None:
        return Names()
    readable = find_dataset(options.dataset).names
    return readable.reversed() if _is_for_a_program(options) else readable


def _check_outputs(options: argparse.Namespace) -> None:
    """Before an audit that may take minutes."""
    from fairlasso.output import pay_report
    from fairlasso.tables.writing import EXPORT_SUFFIXES, check_destination

    table = options.out
    report = options.report
    protected = [path for path in (options.file, options.settings) if path]
    outputs = [path for path in (table, report, options.save_settings, options.pay_report) if path]
    if options.pay_report:
        pay_report.check_suffix(options.pay_report.suffix)
    for path in outputs:
        check_destination(path, protect=protected)
    if len({os.path.realpath(path) for path in outputs}) < len(outputs):
        raise InputError("Two of the outputs have the same name. Give each its own file.")
    if table and table.suffix.lower() not in (*EXPORT_SUFFIXES, *_PAGES):
        endings = ", ".join(EXPORT_SUFFIXES)
        raise InputError(f"“{table}” names no format for --out. End it in one of {endings}.")
    if report and report.suffix.lower() not in ("", *_PAGES):
        raise InputError(f"The report is a web page, which “{report}” is not. End it in .html.")


def _settings(options: argparse.Namespace) -> "Settings":
    """The flags, laid over the settings file or the example's defaults."""
    from fairlasso.datasets import find_dataset
    from fairlasso.settings import Settings

    if options.settings:
        try:
            base = Settings.from_json(options.settings.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {options.settings}: {error.strerror}.") from error
    elif options.dataset:
        base = find_dataset(options.dataset).settings
    elif options.target is None:
        raise InputError("Name the column to audit with --target.")
    else:
        base = Settings(options.target)

    given = {name: value for name, value in vars(options).items() if value is not None}
    reading = {f.name: given[f.name] for f in fields(base.read) if f.name in given}
    chosen = {f.name: given[f.name] for f in fields(base) if f.name in given}
    names = _names(options)
    chosen |= _answers(base, options, names)
    if options.no_predictors and options.predictors:
        raise InputError("Give either --predictor or --no-predictors.")
    if options.no_predictors:
        chosen["predictors"] = ()
    chosen["roles"] = {**base.roles, **dict(_pairs(options.role, "--role", "grade=category"))}
    chosen["blanks"] = {**base.blanks, **dict(_pairs(options.blank, "--blank", "bonus=value"))}
    wanted = _by_column(_pairs(options.where, "--where", "status=Active", first=True))
    chosen["where"] = {**base.where, **wanted}
    chosen["cuts"] = {**base.cuts, **_by_column(_pairs(options.cut, "--cut", "age=40"))}
    if options.adverse is not None:
        chosen["benefit"] = not options.adverse
    settings = names.in_settings(replace(base, **chosen, read=replace(base.read, **reading)))
    _tell_what_is_kept(names.in_settings(base), settings, given)
    return settings


def _tell_what_is_kept(base: "Settings", settings: "Settings", flags: Collection[str]) -> None:
    """A flag overrides only its own setting, so the rest may have been said of another target."""
    from fairlasso.messages.choices import kept_for_another_outcome
    from fairlasso.settings import after_change

    before = base.choices()
    now = settings.choices()
    changes = {name: value for name, value in now.items() if name in flags or value != before[name]}
    if (base.target, base.positive) != (settings.target, settings.positive):
        kept = [name for name, value in after_change(before, changes).items() if value != now[name]]
        if kept:
            _tell(kept_for_another_outcome(kept))


def _answers(base: "Settings", options: argparse.Namespace, names: "Names") -> dict[str, list[str]]:
    """The fair columns, the clues and the excluded. A flag overrules an earlier answer."""
    from fairlasso.settings import ANSWERS
    from fairlasso.tables import fold

    def without(earlier: Sequence[str], flagged: Sequence[str]) -> list[str]:
        overruled = {fold(names.column(name)) for name in flagged}
        return [name for name in earlier if fold(names.column(name)) not in overruled]

    given = {name: getattr(options, name) or [] for name in ANSWERS}
    kept = {}
    for name in ANSWERS:
        otherwise = [column for other in ANSWERS - {name} for column in given[other]]
        kept[name] = without(getattr(base, name), otherwise)
    given_roles = [role.rpartition("=")[0] for role in options.role or ()]
    names_the_predictors = options.predictors or options.no_predictors
    kept["fair"] = [] if names_the_predictors else without(kept["fair"], given_roles)
    kept["clues"] = without(kept["clues"], [*(options.compare or ()), *(options.predictors or ())])
    return {name: [*kept[name], *given[name]] for name in ANSWERS}


def _pairs(
    given: Sequence[str] | None, flag: str, example: str, *, first: bool = False
) -> Iterator[tuple[str, str]]:
    """Split at the last equals sign, or at the `first` where a value may be <=50K."""
    for text in given or ():
        column, sign, value = text.partition("=") if first else text.rpartition("=")
        if not (column and sign):
            form = "COLUMN=ROLE" if flag == "--role" else "COLUMN=VALUE"
            raise InputError(f"{flag} takes {form}, such as {example}; not {text!r}.")
        yield column, value


def _by_column(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for column, value in pairs:
        values.setdefault(column, []).append(value)
    return values


def _show_step(step: str) -> None:
    if sys.stderr.isatty():
        from fairlasso.output.text import printable

        print(f"\r{printable(step)[:76]:76}\r", end="", file=sys.stderr, flush=True)


def _show_progress(share: float) -> None:
    if sys.stderr.isatty():
        print(f"\rResampling: {share:.0%}", end="\n" if share == 1 else "", file=sys.stderr)

"""The built-in examples."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.resources import files
from io import BytesIO

import pandas as pd

from fairlasso.datasets import _readable as readable
from fairlasso.datasets._names import Names
from fairlasso.datasets._salaries import SIMULATED_IDS, simulate_districts, simulate_salaries
from fairlasso.datasets._student import student_file
from fairlasso.errors import InputError
from fairlasso.messages.files import SIMULATED
from fairlasso.settings import Settings
from fairlasso.tables import ReadOptions, Table, read_bytes

__all__ = ["DATASETS", "Dataset", "Names", "find_dataset", "load_dataset", "origin_notes"]


@dataclass(frozen=True)
class Dataset:
    title: str
    about: str
    target: str
    exclude: tuple[str, ...]
    file_name: str
    content: Callable[[], bytes]
    separator: str = ","
    compare: tuple[str, ...] = ()
    adverse: bool = False
    paper: str | None = None  # what the paper found in it
    fair: tuple[str, ...] = ()  # the review's answer, where an attribute is compared
    names: Names = field(default_factory=Names)  # from the file's own to readable ones
    clues: tuple[str, ...] = ()
    log: bool = False

    @property
    def settings(self) -> Settings:
        return Settings(
            self.target,
            self.exclude,
            self.compare,
            fair=self.fair,
            adverse=self.adverse,
            benefit=False,
            clues=self.clues,
            log=self.log,
        )

    def table(self, options: ReadOptions | None = None) -> Table:
        return read_bytes(self.content(), self.file_name, options)

    def readable_table(self, options: ReadOptions | None = None) -> Table:
        """The same cells, for people. Its choices are `names.in_settings(settings)`."""
        content = self.names.in_file(self.content(), self.separator)
        return read_bytes(content, self.file_name, options)


DATASETS = {
    "salaries": Dataset(
        title="Salaries (simulated)",
        about="A simulated payroll, with the home district as a proxy for a hidden attribute",
        target="salary",
        exclude=("employee_id",),
        file_name="simulated-salaries.csv",
        content=lambda: simulate_salaries()[0].to_csv(index=False, lineterminator="\n").encode(),
    ),
    "districts": Dataset(
        title="An ordinary gap (simulated)",
        about="A simulated payroll, in which a gap of 6% shows only through where people live",
        target="salary",
        exclude=("employee_id",),
        file_name="simulated-districts.csv",
        content=lambda: simulate_districts()[0].to_csv(index=False, lineterminator="\n").encode(),
        fair=("department", "job_level", "years_of_service"),
        clues=("home_district", "commute_minutes"),
        log=True,
    ),
    "wages": Dataset(
        title="Wages (US, 1985)",
        about="Hourly wages of 534 workers (US Census Bureau, May 1985; Berndt, 1991)",
        target="wage",
        exclude=(),
        file_name="wages.csv",
        names=readable.WAGES,
        content=lambda: files("fairlasso_data").joinpath("wages.csv").read_bytes(),
        compare=("gender", "ethnicity"),
        fair=(
            "education",
            "experience",
            "age",
            "region",
            "occupation",
            "sector",
            "union",
            "married",
        ),
    ),
    "mortgages": Dataset(
        title="Mortgages (Boston, 1990)",
        about="Decisions on 2,380 mortgage applications (Munnell and others, 1996)",
        target="deny",
        exclude=(),
        file_name="mortgages.csv",
        names=readable.MORTGAGES,
        content=lambda: files("fairlasso_data").joinpath("mortgages.csv").read_bytes(),
        compare=("afam",),
        adverse=True,
        fair=(
            "pirat",
            "hirat",
            "lvrat",
            "chist",
            "mhist",
            "phist",
            "unemp",
            "selfemp",
            "insurance",
            "condomin",
            "single",
            "hschool",
        ),
    ),
    "crime": Dataset(
        title="Communities and Crime",
        about="Violent crime in 1,993 US communities (Redmond, 2002; UCI, CC BY 4.0)",
        target="ViolentCrimesPerPop",
        exclude=("communityname", "fold"),
        file_name="crime.csv",
        names=readable.CRIME,
        content=lambda: files("fairlasso_data").joinpath("crime.csv").read_bytes(),
        paper=(
            "The paper splits these communities into groups of 816 and 1,178, and picks four "
            "predictors: homes without a phone, two measures of schooling, and low rents."
        ),
    ),
    "student": Dataset(
        title="Student Performance",
        about="Final grades of 649 students in Portugal (Cortez, 2008; UCI, CC BY 4.0)",
        target="G3",
        exclude=("G1", "G2"),
        file_name="student-por.csv",
        names=readable.STUDENT,
        content=student_file,
        separator=";",
        paper=(
            "The paper splits these students into groups of 420 and 229, and picks three "
            "predictors: the school, past failures, and the wish for higher education."
        ),
    ),
}


def find_dataset(name: str) -> Dataset:
    if name not in DATASETS:
        raise InputError(f"There is no data set {name!r}. Choose one of: {', '.join(DATASETS)}.")
    return DATASETS[name]


def load_dataset(name: str) -> pd.DataFrame:
    """An example: "salaries", "districts", "wages", "mortgages", "crime" or "student".

    The first two are simulated, and the last is downloaded once.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import fairlasso as fl
    >>> fl.load_dataset("wages").shape
    (534, 11)
    """
    dataset = find_dataset(name)
    return pd.read_csv(BytesIO(dataset.content()), sep=dataset.separator)


def origin_notes(table: Table) -> tuple[str, ...]:
    """A simulated table is known by its identifiers, so the mark survives an export."""
    for name in table.values.columns:
        if not name.endswith("_id"):
            continue
        first_cells = table.values[name].head(20)
        if all(re.fullmatch(SIMULATED_IDS, str(cell)) for cell in first_cells):
            return (SIMULATED,)
    return ()

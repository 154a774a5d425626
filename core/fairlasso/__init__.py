"""Audit a table for bias, known or hidden, and export it debiased."""

from importlib import import_module
from typing import TYPE_CHECKING

from fairlasso.errors import InputError

if TYPE_CHECKING:
    from fairlasso.auditing import audit, run
    from fairlasso.datasets import load_dataset
    from fairlasso.result import Audit
    from fairlasso.settings import Settings
    from fairlasso.solver import FairLasso
    from fairlasso.tables import ReadOptions

__version__ = "0.1.0"
__all__ = [
    "Audit",
    "FairLasso",
    "InputError",
    "ReadOptions",
    "Settings",
    "audit",
    "load_dataset",
    "run",
]

# Loaded on first use, so that `fairlasso --help` does not wait for scikit-learn and pandas.
_HOMES = {
    "Audit": "result",
    "FairLasso": "solver",
    "ReadOptions": "tables",
    "Settings": "settings",
    "audit": "auditing",
    "load_dataset": "datasets",
    "run": "auditing",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fairlasso' has no attribute {name!r}")
        return getattr(import_module(f"fairlasso.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

"""A rule of at most two questions that tells the groups apart, and how often it is right."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.tree import DecisionTreeClassifier

from fairlasso._arrays import Indices, Mask, Matrix
from fairlasso._words import amount
from fairlasso.design import Categories, Column
from fairlasso.findings._traits import traits
from fairlasso.findings.hidden._split import Split
from fairlasso.tables import Table

_FOLDS = 5
_MAX_ROWS = 5_000
_MAX_CELLS = 5_000_000
_LEVELS_ASKED = 30
_SHORTLIST = 12


@dataclass(frozen=True)
class Rule:
    text: str | None  # None where no rule beats the baseline
    accuracy: float  # on rows that the rule has not seen
    baseline: float  # of always guessing the larger group
    rows: int


@dataclass(frozen=True)
class _Question:
    column: str
    level: str | None = None

    def answer(self, threshold: float, *, above: bool) -> str:
        if self.level is not None:
            return f"{self.column} is {'' if above else 'not '}{self.level}"
        return f"{self.column} is {'above' if above else 'at most'} {_threshold_text(threshold)}"


def _threshold_text(threshold: float) -> str:
    text = amount(threshold, 5 if 1_000 < threshold < 3_000 else 4)  # years keep a decimal
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def find_rule(table: Table, columns: list[Column], split: Split) -> Rule | None:
    """None where a group is too small to learn about."""
    size = min(len(split), _MAX_ROWS, max(500, _MAX_CELLS // max(len(columns), 1)))
    # Taking rows evenly through the residuals does not depend on their order in the table.
    by_residual = np.argsort(split.residual)[np.linspace(0, len(split) - 1, size).astype(np.intp)]
    order = np.argsort(by_residual)
    sample, fold = by_residual[order], order % _FOLDS
    higher = split.higher[sample]
    questions, answers = _ask(table, columns, split.rows[sample])
    if not questions or min(higher.sum(), (~higher).sum()) < _FOLDS:
        return None
    right = 0
    for held in (fold == k for k in range(_FOLDS)):
        tree, shortlist = _grow(answers[~held], higher[~held])
        right += int((tree.predict(answers[held][:, shortlist]) == higher[held]).sum())
    accuracy, baseline = right / size, float(max(higher.mean(), 1 - higher.mean()))
    if accuracy <= baseline + 2 * np.sqrt(baseline * (1 - baseline) / size):
        return Rule(None, accuracy, baseline, size)
    tree, shortlist = _grow(answers, higher)
    paths = _paths_to_lower(tree.tree_, 0, [questions[j] for j in shortlist])
    if not paths or not all(paths):
        return Rule(None, accuracy, baseline, size)
    conditions = ", or if ".join(" and ".join(path) for path in paths)
    return Rule(f"Lower group if {conditions}; otherwise higher.", accuracy, baseline, size)


def _ask(table: Table, columns: list[Column], rows: Indices) -> tuple[list[_Question], Matrix]:
    questions, answers = [], []
    for column, values in traits(table, columns, rows):
        if isinstance(values, Categories):
            asked = 1 if len(values.levels) == 2 else _LEVELS_ASKED
            for code in np.argsort(-values.counts, kind="stable")[:asked]:
                questions.append(_Question(column.name, values.levels[code]))
                answers.append(values.codes == code)
        elif (known := np.abs(values) < 1e30).any():
            questions.append(_Question(column.name))
            answers.append(
                values if known.all() else np.where(known, values, np.median(values[known]))
            )
    return questions, np.array(answers, dtype=float).T


def _grow(answers: Matrix, higher: Mask) -> tuple[Any, Indices]:
    """The shortlist is drawn here, inside each fold, so that it cannot flatter the accuracy."""
    centred = answers - answers.mean(axis=0)
    promise = np.abs(higher @ centred) / (np.linalg.norm(centred, axis=0) + 1e-300)
    shortlist = np.argsort(-promise, kind="stable")[:_SHORTLIST]
    tree = DecisionTreeClassifier(max_depth=2, min_samples_leaf=0.02, random_state=0)
    return tree.fit(answers[:, shortlist], higher), shortlist


def _paths_to_lower(tree: Any, node: int, questions: list[_Question]) -> list[list[str]]:
    """The conditions on each way down from `node` to a leaf of the lower group."""
    if tree.children_left[node] < 0:
        return [[]] if tree.value[node][0].argmax() == 0 else []
    left, right = (
        _paths_to_lower(tree, children[node], questions)
        for children in (tree.children_left, tree.children_right)
    )
    if left == right:  # the question makes no difference
        return left
    question, threshold = questions[tree.feature[node]], tree.threshold[node]
    return [
        [question.answer(threshold, above=above), *path]
        for above, paths in ((False, left), (True, right))
        for path in paths
    ]

"""A classification tree of depth two that tells the groups apart, cross-validated."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.tree import DecisionTreeClassifier

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso.design import MISSING, Categories, Column
from fairlasso.findings.hidden._groups import Split
from fairlasso.findings.hidden._proxies import traits
from fairlasso.messages import hidden as messages
from fairlasso.messages.clues import any_of
from fairlasso.solver import one_row_each, systematic_sample
from fairlasso.tables import Table

_FOLDS = 5
_MAX_ROWS = 5_000
_MAX_CELLS = 5_000_000
_LEVELS_ASKED = 30
_SHORTLIST = 12
_SMALLEST_LEAF = 0.02  # of the rows


@dataclass(frozen=True)
class Rule:
    text: str | None  # None where no rule beats the baseline
    accuracy: float  # on rows that the rule has not seen
    baseline: float  # of always guessing the larger group
    rows: int
    # The conditions that lead to each group, as words that can follow "those where".
    lower: str | None = None
    higher: str | None = None


@dataclass(frozen=True)
class _Question:
    column: str
    level: str | None = None
    otherwise: str | None = None  # the other value, of a category that has only two


@dataclass(frozen=True)
class _Condition:
    question: _Question
    threshold: float
    above: bool

    @property
    def text(self) -> str:
        column = self.question.column
        level = self.question.level
        if self.question.otherwise is not None and not self.above:
            return messages.value_condition(column, self.question.otherwise, holds=True)
        if level is not None:
            return messages.value_condition(column, level, holds=self.above)
        return messages.threshold_condition(column, self.threshold, above=self.above)

    def implies(self, other: "_Condition") -> bool:
        if self.question != other.question:  # a row with one value of a category has no other
            are_values = None not in (self.question.level, other.question.level)
            is_alike = are_values and self.question.column == other.question.column
            return is_alike and self.above and not other.above
        if self.above != other.above:
            return False
        if self.above:
            return self.threshold >= other.threshold
        return self.threshold <= other.threshold


_Path = list[_Condition]


def find_rule(
    table: Table,
    columns: list[Column],
    split: Split,
    subjects: Indices | None = None,
    *,
    joins_values: bool = False,
) -> Rule | None:
    """None where a group is too small to learn about. Each of the `subjects` counts once.

    With `joins_values`, one question can ask for several of a category's values. They are chosen
    on all the rows, which suits only labels that were made from those values.
    """
    # Taking rows by their residuals does not depend on their order in the table.
    ranked = np.argsort(split.residual)
    if subjects is not None:
        ranked = one_row_each(ranked, subjects, np.random.default_rng(0))
    size = min(len(ranked), _MAX_ROWS, max(500, _MAX_CELLS // max(len(columns), 1)))
    by_residual = systematic_sample(ranked, size)
    order = np.argsort(by_residual)
    sample = by_residual[order]
    fold = order % _FOLDS
    higher = split.higher[sample]
    questions, answers = _ask(table, columns, split.rows[sample], higher if joins_values else None)
    if not questions or min(higher.sum(), (~higher).sum()) < _FOLDS:
        return None
    right = 0
    centred = answers - answers.mean(axis=0)
    for k in range(_FOLDS):
        held = fold == k
        # The shortlist is drawn inside each fold, so that it cannot flatter the accuracy.
        asked = answers[:, _shortlist(centred, higher, ~held)]
        tree = _grow(asked[~held], higher[~held])
        right += int((tree.predict(asked[held]) == higher[held]).sum())
    accuracy = right / size
    baseline = float(max(higher.mean(), 1 - higher.mean()))
    if accuracy <= baseline + 2 * np.sqrt(baseline * (1 - baseline) / size):
        return Rule(None, accuracy, baseline, size)
    shortlist = _shortlist(centred, higher, np.ones(size, dtype=bool))
    tree = _grow(answers[:, shortlist], higher)
    asked_about = [questions[j] for j in shortlist]
    to_lower, to_higher = (_paths_to(side, tree.tree_, 0, asked_about) for side in (0, 1))
    if not to_lower or not all(to_lower):
        return Rule(None, accuracy, baseline, size)
    text = messages.rule([condition.text for condition in path] for path in to_lower)
    return Rule(text, accuracy, baseline, size, _in_words(to_lower), _in_words(to_higher))


def _in_words(paths: list[_Path]) -> str:
    return ", or where ".join(" and ".join(each.text for each in path) for path in paths)


def _ask(
    table: Table, columns: list[Column], rows: Indices, higher: Mask | None
) -> tuple[list[_Question], Matrix]:
    questions = []
    answers: list[Vector | Mask] = []
    for column, values in traits(table, columns, rows, None):
        if isinstance(values, Categories) and higher is not None and len(values.levels) > 2:
            is_lower = np.bincount(values.codes, ~higher) > values.counts / 2
            fewer = is_lower if is_lower.mean() <= 0.5 else ~is_lower
            named = [
                values.levels[k] for k in np.argsort(-values.counts, kind="stable") if fewer[k]
            ]
            questions.append(_Question(column.name, any_of(named, are_names=column.personal)))
            answers.append(fewer[values.codes])
            continue
        if isinstance(values, Categories):
            asked = 1 if len(values.levels) == 2 else _LEVELS_ASKED
            for code in np.argsort(-values.counts, kind="stable")[:asked]:
                otherwise = values.levels[1 - code] if asked == 1 else None
                questions.append(_Question(column.name, values.levels[code], otherwise))
                answers.append(values.codes == code)
            continue
        known = np.abs(values) < 1e30
        if not known.any():
            continue
        if not known.all():
            questions.append(_Question(column.name, MISSING))
            answers.append(~known)
            values = np.where(known, values, np.median(values[known]))
        questions.append(_Question(column.name))
        answers.append(values)
    return questions, np.array(answers, dtype=float).T


def _shortlist(centred: Matrix, higher: Mask, rows: Mask) -> Indices:
    """The questions whose answers correlate most with the group, in these rows."""
    weights = rows.astype(float)
    covariance = (weights * (higher - higher[rows].mean())) @ centred
    squares = np.einsum("i,ij,ij->j", weights, centred, centred)
    spread = squares - (weights @ centred) ** 2 / weights.sum()
    varies = spread > 1e-9 * squares
    deviation = np.sqrt(np.where(varies, spread, 1.0))
    promise = np.where(varies, np.abs(covariance) / deviation, 0.0)
    return np.argsort(-promise, kind="stable")[:_SHORTLIST]


def _grow(answers: Matrix, higher: Mask) -> Any:
    leaf = max(FEWEST_PEOPLE, math.ceil(_SMALLEST_LEAF * len(higher)))
    tree = DecisionTreeClassifier(max_depth=2, min_samples_leaf=leaf, random_state=0)
    return tree.fit(answers, higher)


def _paths_to(side: int, tree: Any, node: int, questions: list[_Question]) -> list[_Path]:
    """The conditions on each way down from `node` to a leaf of one group: 0 for the lower."""
    if tree.children_left[node] < 0:
        return [[]] if tree.value[node][0].argmax() == side else []
    left = _paths_to(side, tree, tree.children_left[node], questions)
    right = _paths_to(side, tree, tree.children_right[node], questions)
    if left == right:  # the question makes no difference
        return left
    question = questions[tree.feature[node]]
    threshold = tree.threshold[node]
    paths = [
        *_through(_Condition(question, threshold, above=False), left, otherwise=right),
        *_through(_Condition(question, threshold, above=True), right, otherwise=left),
    ]
    return [path for path in paths if not any(_within(path, other) for other in paths)]


def _through(condition: _Condition, paths: list[_Path], otherwise: list[_Path]) -> list[_Path]:
    """The `paths` below one answer, with that answer's condition in front."""
    # Where the other answer always leads to that group, this one need not be said.
    if otherwise == [[]]:
        return paths
    return [_joined(condition, path) for path in paths]


def _joined(first: _Condition, rest: _Path) -> _Path:
    return rest if any(each.implies(first) for each in rest) else [first, *rest]


def _within(path: _Path, other: _Path) -> bool:
    """Whether another path already takes in all the rows of this one."""
    return path != other and all(any(a.implies(b) for a in path) for b in other)

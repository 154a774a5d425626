"""Lack of fit: clusters that the predictors decide by themselves are no hidden group."""

from itertools import combinations_with_replacement

import numpy as np
from sklearn.tree import DecisionTreeClassifier

from fairlasso._arrays import Indices, Mask, Matrix, Vector, take_rows
from fairlasso.design import crossed, within_share
from fairlasso.solver import Mixture, fingerprint, spread_sample

# Of the smaller cluster. A threshold in the predictors misplaces rows only at its border, while
# even a strong proxy for a hidden attribute misplaces over a tenth.
_ERRORS_LEFT = 0.07
# A correlation between neighbours at which the predictor explains more than it leaves, and how many
# standard errors it must be to stand out among hundreds of predictors.
_NEIGHBOURS_SHARE = 0.5
_BEYOND_CHANCE = 4.0
_MAX_ROWS = 4_000
_CLEAR_POSITION = 0.5  # nearer to a group's centre than to the valley
_MIN_SPARE_SHARE = 0.75  # cells of under four rows each would explain anything
_MAX_PAIRED = 500
_MAX_CROSSED = 20
_PAIRS = 3


def predictors_decide(X: Matrix, y: Vector, model: Mixture, sources: Indices) -> bool:
    rows = spread_sample(X, y, _MAX_ROWS)
    X = take_rows(X, rows)
    y = y[rows]
    position = model.residual(X, y) / model.gamma
    fitted = np.union1d(model.mean.columns, model.prior.columns)
    return (
        _cells_decide(_levels(X, sources), position)
        or _runs_along_a_number(X[:, :_MAX_PAIRED], position - np.tanh(model.prior.at(X) / 2))
        or _tree_decides(X, position, fitted)
    )


def _runs_along_a_number(X: Matrix, left: Vector) -> bool:
    """Whether neighbours in a predictor share what the fit has `left`, as in a wave or a season."""
    left = np.clip(left - left.mean(), -2, 2)
    strongest = max(_neighbours_product(x, left) for x in X.T) / (left @ left)
    return bool(strongest > max(_NEIGHBOURS_SHARE, _BEYOND_CHANCE / np.sqrt(len(X))))


def _neighbours_product(x: Vector, values: Vector) -> float:
    """The sum of each value times the next along x, averaged over every order of its ties."""
    _, level, counts = np.unique(x, return_inverse=True, return_counts=True)
    means = np.bincount(level, values) / counts
    within = counts * means**2 - np.bincount(level, values**2) / counts
    return float(within.sum() + means[1:] @ means[:-1])


def _levels(X: Matrix, sources: Indices) -> list[Indices]:
    """Each row's value as a code, for the table's columns that have few."""
    found = []
    for source in np.unique(sources)[:_MAX_PAIRED]:
        fingerprints = fingerprint(X[:, sources == source]).round(9)
        values, codes = np.unique(fingerprints, return_inverse=True)
        if 2 <= len(values) <= len(X) / 8:
            found.append(codes)
    return found


def _cells_decide(levels: list[Indices], position: Vector) -> bool:
    """Whether the values of one column, or of two crossed, explain about as much as the split."""
    position = np.clip(position, -2, 2)
    sides = position > 0
    split = _explained(sides.astype(np.intp), position)
    strongest = sorted(levels, key=lambda codes: -_explained(codes, position))[:_MAX_CROSSED]
    pairs = (
        crossed(first, second) for first, second in combinations_with_replacement(strongest, 2)
    )
    return any(_explained(cells, position) > (1 - 2 * _ERRORS_LEFT) * split for cells in pairs)


def _explained(cells: Indices, values: Vector) -> float:
    """The adjusted R² of the cells' means."""
    rows = len(values)
    if rows - np.count_nonzero(np.bincount(cells)) < _MIN_SPARE_SHARE * rows:
        return 0.0
    return 1 - within_share(cells, values) * (rows - 1) / rows


def _tree_decides(X: Matrix, position: Vector, columns: Indices) -> bool:
    """Whether a tree sorts nearly all unseen rows into their clusters.

    It is given the fitted `columns`, and the pairs of columns that tell the most together.
    """
    clear = np.abs(position) > _CLEAR_POSITION
    higher = position[clear] > 0
    minority = min(higher.sum(), (~higher).sum())
    if minority < 2:
        return False
    X = (X[clear] - X.mean(axis=0)) / np.maximum(X.std(axis=0), 1e-300)
    features = np.column_stack([X[:, columns], *_telling_pairs(X, higher, columns)])
    # A tree breaks ties by the order and the signs of its features.
    lean = (higher - higher.mean()) @ features
    features = (features * np.where(lean < 0, -1, 1))[:, np.argsort(np.abs(lean))]
    fold = np.arange(len(higher)) % 3
    errors = 0
    for k in range(3):
        held = fold == k
        tree = DecisionTreeClassifier(max_depth=10, min_samples_leaf=2, random_state=0)
        guesses = tree.fit(features[~held], higher[~held]).predict(features[held])
        errors += (guesses != higher[held]).sum()
        if errors > _ERRORS_LEFT * minority:
            return False
    return True


def _telling_pairs(X: Matrix, higher: Mask, fitted: Indices) -> list[Vector]:
    """Each pair and its product. A tree cannot find an either-or one question at a time."""
    firsts = np.arange(X.shape[1]) if X.shape[1] <= _MAX_PAIRED else np.union1d(fitted, [0])
    strength = np.abs((X[:, firsts].T * (higher - higher.mean())) @ X)
    # Where every column comes first, each pair is there twice.
    best = np.argsort(-strength, axis=None)[: 2 * _PAIRS]
    features = []
    for first, second in zip(*np.unravel_index(best, strength.shape), strict=True):
        a = X[:, firsts[first]]
        b = X[:, second]
        features += [a, b, a * b]
    return features

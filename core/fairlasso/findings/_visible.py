"""A split that the predictors decide by themselves is a bend in the model, not a hidden group."""

import numpy as np
from sklearn.tree import DecisionTreeClassifier

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso.solver import Mixture

_ERRORS_LEFT = 0.07
_MAX_PAIRED = 500
_PAIRS = 3


def predictors_decide(X: Matrix, y: Vector, models: list[Mixture]) -> bool:
    """Whether that is so for any of the models. A bend can be split in more than one way."""
    tried: list[Mask] = []
    for model in models:
        position = (y - model.mean.at(X)) / model.gamma
        if any(np.mean((position > 0) == earlier) > 0.97 for earlier in tried):
            continue
        tried.append(position > 0)
        if _tree_decides(X, position, np.union1d(model.mean.columns, model.prior.columns)):
            return True
    return False


def _tree_decides(X: Matrix, position: Vector, columns: Indices) -> bool:
    """Whether a tree sorts nearly all unseen rows into their clusters.

    It is given the fitted `columns`, and the pairs of columns that tell the most together.
    """
    clear = np.abs(position) > 0.5
    higher = position[clear] > 0
    minority = min(higher.sum(), (~higher).sum())
    if minority < 2:
        return False
    X = X[clear]
    features = np.column_stack([X[:, columns], *_telling_pairs(X, higher, columns)])
    fold = np.arange(len(higher)) % 3
    errors = 0
    for held in (fold == k for k in range(3)):
        tree = DecisionTreeClassifier(max_depth=10, min_samples_leaf=2, random_state=0)
        guesses = tree.fit(features[~held], higher[~held]).predict(features[held])
        errors += (guesses != higher[held]).sum()
        if errors > _ERRORS_LEFT * minority:
            return False
    return True


def _telling_pairs(X: Matrix, higher: Mask, fitted: Indices) -> list[Vector]:
    """Each pair and its product. A tree cannot find an either-or one question at a time."""
    standard = (X - X.mean(axis=0)) / np.maximum(X.std(axis=0), 1e-300)
    firsts = np.arange(X.shape[1]) if X.shape[1] <= _MAX_PAIRED else np.union1d(fitted, [0])
    strength = np.abs((standard[:, firsts].T * (higher - higher.mean())) @ standard)
    # Where every column comes first, each pair is there twice.
    best = np.argsort(-strength, axis=None)[: 2 * _PAIRS]
    features = []
    for first, second in zip(*np.unravel_index(best, strength.shape), strict=True):
        a, b = standard[:, firsts[first]], standard[:, second]
        features += [a, b, a * b]
    return features

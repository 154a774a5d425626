"""A split that the predictors decide by themselves is a bend in the model, not a hidden group."""

import numpy as np
from sklearn.tree import DecisionTreeClassifier

from fairlasso._arrays import Indices, Matrix, Vector

_ERRORS_LEFT = 0.07


def predictors_decide(X: Matrix, rows: Indices, position: Vector, columns: Indices) -> bool:
    """Whether a tree on the fitted `columns` sorts nearly all unseen rows into their clusters."""
    clear = np.abs(position) > 0.5
    higher = position[clear] > 0
    minority = min(higher.sum(), (~higher).sum())
    if not len(columns) or minority < 2:
        return False
    features = X[np.ix_(rows[clear], columns)]
    fold = np.arange(len(higher)) % 3
    errors = 0
    for held in (fold == k for k in range(3)):
        tree = DecisionTreeClassifier(max_depth=10, min_samples_leaf=2, random_state=0)
        errors += (
            tree.fit(features[~held], higher[~held]).predict(features[held]) != higher[held]
        ).sum()
        if errors > _ERRORS_LEFT * minority:
            return False
    return True

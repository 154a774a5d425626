"""How the fit was made and checked, in sentences."""

from fairlasso._words import amount, counted
from fairlasso.findings import Assumptions, CrossCheck, Findings, Stability


def assumptions(found: Assumptions) -> list[str]:
    if found.smallest_eigenvalue is None:
        return ["No predictor was chosen, so the paper's two assumptions do not apply."]
    distinct = (
        "above 0, so no chosen predictor is a blend of the other chosen ones"
        if found.positive_definite
        else "so a chosen predictor is a blend of the others, and their weights are not unique"
    )
    separate = (
        "below 1, so no predictor that was left out can pass for the chosen ones"
        if found.incoherent
        else "not below 1, so a predictor that was left out resembles the chosen ones and could "
        "take their place"
    )
    return [
        f"The smallest eigenvalue on the support is {found.smallest_eigenvalue:.3f}, {distinct}.",
        f"The mutual incoherence is {amount(found.incoherence)}, {separate}.",
    ]


def coverage(audit: Findings) -> str:
    return f"{len(audit.search.split):,} of {counted(len(audit.people), 'row')} fitted"


def fitted(audit: Findings) -> str:
    scale = ", on a log scale" if audit.settings.log else ""
    search = audit.search
    return (
        f"Method {audit.settings.method}{scale}, with γ = {amount(search.gap.estimate / 2)} and "
        f"λ = {amount(search.fit.lam)}."
    )


def stability(found: Stability) -> str:
    return (
        f"“Chosen in” is the share of {counted(found.resamples, 'fit')}, each on a random "
        f"{counted(found.rows, 'row')}, that kept the predictor. Fewer rows keep fewer predictors."
    )


def convergence(audit: Findings) -> str:
    fit = audit.search.fit
    steps = counted(len(fit.objective_path), "step")
    origin = "from one start" if fit.starts == 1 else f"as the best of {fit.starts} starts"
    settled = f"settled in {steps}" if fit.converged else f"had not settled after {steps}"
    check = (
        "The KKT check passes: the fit is stationary, though a better one may exist."
        if fit.kkt.passed
        else "The KKT check fails: the fit is not yet stationary."
    )
    if fit.one_group:
        shown = (
            ""
            if audit.clue_group
            else " The split shown only cuts the rows at the median residual."
        )
        return (
            "The best fit has one group: a second would gain too little, or hold too few rows. The "
            f"solver {settled}. {check}{shown}"
        )
    return f"The solver {settled}, {origin}. {check}"


def cross_check(found: CrossCheck) -> str:
    agreed = f"{found.same_as_closed_form} of {found.rows}"
    sentence = f"SCS and the closed form agree on {agreed} sampled rows."
    if found.same_as_fit == found.same_as_closed_form:
        return sentence
    return (
        f"{sentence} This fit agrees on {found.same_as_fit}, because the likelihood method also "
        "weighs how common each group is."
    )

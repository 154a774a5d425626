"""The review of the columns in sentences: what is asked, and what was or was not confirmed."""

import shlex

from fairlasso._words import counted, listed, quoted
from fairlasso.findings import Contrast, Findings, Question
from fairlasso.findings.known import level_name
from fairlasso.output.wording._phrases import change_in_gap

ASK = "Which of these columns are fair reasons for a difference?"
HOW_TO_ANSWER = (
    "Keep what was settled beforehand and may rightly count, such as the job or experience. Leave "
    "out what follows from the audited figure or only repeats the group, such as net pay, a "
    "similar score or a field that is filled in after the decision."
)
_NAMED = 3
_ALL = 200  # names in a list that is meant to be whole


def unconfirmed(audit: Findings) -> str | None:
    """The line under the headline, until the review is answered."""
    kept = _asked(audit, kept=True)
    left_out = _asked(audit, kept=False)
    uses = []
    if kept:
        uses.append(f"counts {quoted(kept, _NAMED)} as fair")
    if left_out:
        uses.append(f"leaves out {quoted(left_out, _NAMED)}")
    if not uses:
        return None
    return f"The adjusted gap {', and '.join(uses)}. Nobody has confirmed that this is right."


def what_it_moves(audit: Findings, question: Question) -> str:
    """One column's two figures."""
    gap = "the gap"
    if len(audit.known.comparisons) > 1:
        gap = f"the “{question.attribute}” gap"
    if sum(len(each.gaps) for each in audit.known.comparisons) > 1:
        gap += f" for {level_name(question.attribute, question.level)}"
    text = f"Alone, it {effect_on(audit, question, question.alone, gap)}."
    if question.kept:
        text += f" With the other columns, it {effect_on(audit, question, question.part, 'it')}."
    return text


def effect_on(audit: Findings, question: Question, part: float, gap: str = "") -> str:
    """'narrows the gap by 3.1 points'."""
    measure = audit.measure
    if (measure.log or measure.is_rate) and round(measure.shown(part), 1) == 0:
        return f"hardly changes {gap}".strip()
    verb = "narrows" if part * question.raw >= 0 else "widens"
    size = change_in_gap(measure, part)
    return f"{verb} {gap} by {size}" if gap else f"{verb} by {size}"


def flags_that_answer(audit: Findings) -> str:
    """As the columns stand now, quoted for a shell."""
    flags = [
        f"{'--fair' if each.kept else '--exclude'}={shlex.quote(each.column)}"
        for each in audit.known.review.questions
    ]
    return " ".join(flags)


def column_choices(audit: Findings) -> list[str]:
    """Which columns were confirmed and which were left out, and by whose choice."""
    settings = audit.settings
    asked = {each.column for each in audit.known.review.questions}
    unconfirmed = [each.column for each in audit.column_questions if each.now == "fair"]
    asked |= {*unconfirmed}
    confirmed: list[str] = []
    slight: list[str] = []
    excluded = []
    guessed = []
    for column in audit.design.columns:
        name = column.name
        is_fitted = column.role != "left_out"
        if name in asked or (name in settings.other_uses and not is_fitted):
            continue
        if is_fitted and settings.is_answered(name):
            confirmed.append(name)
        elif is_fitted:
            slight.append(name)
        elif settings.is_answered(name) and name not in settings.fair:
            excluded.append(name)
        else:
            guessed.append(name)
    groups = {
        "Confirmed as fair by the analyst": confirmed,
        "Searched as clues, since they should not matter": [*settings.clues],
        "Adjusted for, but not confirmed": _asked(audit, kept=True) + unconfirmed,
        "Adjusted for without asking, as none was seen to affect the gap": slight,
        "Left out by the analyst": excluded,
        "Left out by Fair Lasso, and not confirmed": _asked(audit, kept=False),
        "Left out by Fair Lasso, for the reasons in the notes on the data": guessed,
    }
    return [f"{title}: {quoted(names, _ALL)}." for title, names in groups.items() if names]


def review_status(audit: Findings) -> str:
    """The title of the review once it is folded away. It holds no user's text."""
    fitted = [column.name for column in audit.design.columns if column.role != "left_out"]
    confirmed = sum(map(audit.settings.is_answered, fitted))
    if audit.settings.clues:
        clues = counted(len(audit.settings.clues), "clue")
        return f"The columns: {confirmed:,} confirmed as fair, and {clues}"
    if not confirmed:
        return "The columns: none needs an answer"
    return f"The columns: {confirmed:,} confirmed as fair"


def explained_away(audit: Findings, subjects: list[str], told: Contrast | None) -> list[str]:
    """Where only unconfirmed columns stand between an unadjusted gap and "no gap".

    `told` is the gap whose unadjusted figure has just been given, if any has.
    """
    for each in audit.known.review.explained_away:
        if each.gap.column in subjects:
            reasons = "fair reasons" if len(each.columns) > 1 else "a fair reason"
            doubt = f"nobody has confirmed {quoted(each.columns, _NAMED)} as {reasons} for it"
            if told and told.column == each.gap.column and {*told.sides} == {*each.gap.sides}:
                return [f"But {doubt}."]
            between = listed(each.gap.sides)
            return [f"The unadjusted gap between {between} does stand out, and {doubt}."]
    return []


def the_other_way(audit: Findings, subjects: list[str]) -> list[str]:
    """The second figure, where the marked columns decide the first."""
    about_columns = (each for each in audit.known.decisive if each.guess.for_review)
    found = next((each for each in about_columns if each.subject in subjects), None)
    if found is None or found.then is None:
        return []
    gap = found.then
    kept = "exclude" in found.guess.change
    # In the review's order, which names the weightiest first.
    names = [name for name in _asked(audit, kept=kept) if name in found.guess.columns]
    names = names or [*found.guess.columns]
    them = "them" if len(names) > 1 else "it"
    if kept:
        change = f"which may be no fair reason. Without {them}"
    else:
        change = f"which Fair Lasso left out. With {them}"
    if found.then.fitted is None:
        result = "the finding changes"
    elif found.then.fitted.value == 0:
        result = "no gap is left"
    else:
        result = f"{gap.in_words} ({gap.interval})"
    return [f"The result depends on {quoted(names, _NAMED)}, {change}, {result}."]


def _asked(audit: Findings, *, kept: bool) -> list[str]:
    return [each.column for each in audit.known.review.questions if each.kept == kept]

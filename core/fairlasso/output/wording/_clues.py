"""The search by clues, and the question that leads to it, in sentences."""

import shlex

from fairlasso._words import direction, p_text, percent, quoted, sentence
from fairlasso.findings import Answer, ClueGroup, Clues, ColumnQuestion, Contrast, Findings
from fairlasso.output.wording._phrases import how_many
from fairlasso.settings import with_flags

ASK_FOR_CLUES = "Which of these columns should not matter?"
HOW_TO_NAME_CLUES = (
    "A group that no column records often leaves traces in others, such as district, first name or "
    "height. Say which ones should not matter, and they are searched for a group that gets less. "
    "That finds far smaller gaps than a search without clues can. Leave out what follows from the "
    "audited figure, such as net pay: it would reveal a group in any table."
)
ANSWERS: dict[Answer, str] = {
    "fair": "A fair reason",
    "clues": "Should not matter",
    "exclude": "Follows from the target",
}
CLUE_P_VALUES = (
    "A p-value under 0.05 means that a clue tells more about the audited figure than chance would. "
    "It is corrected for the number of clues."
)
ABOUT_THE_LABELS = "This describes the labels. How many of those are right, the table cannot tell."
_NAMED = 3


def worse_off(group: ClueGroup) -> Contrast:
    """The gap, from the side of the group that it wrongs: the higher, where a yes is a harm."""
    return group.gap if group.gap.measure.higher_is_better else group.gap.turned()


def count_worse_off(group: ClueGroup) -> int:
    """The rows in the group that the gap wrongs."""
    return int((group.split.higher == (worse_off(group).bounds[0] > 0)).sum())


def finding(audit: Findings, clues: Clues) -> str:
    """Who gets less and at least how much; or, with no clear group, which clues matter."""
    noun = clues.measure.noun
    telling = clues.test.telling
    names = quoted(telling, _NAMED) if telling else "the clues together"
    if clues.group is None:
        return (
            f"{sentence(f'{noun} depends on {names}{_alike(audit, clues)}')} That should not be, "
            "but the gap is too faint to say which group gets less."
        )
    gap = worse_off(clues.group)
    value, low, high = gap.bounds
    least = gap.measure.directed(low if value > 0 else high)
    opening = f"{noun} is at least {least} for a group marked by {names}{_alike(audit, clues)}"
    return f"{sentence(opening)} {_who(audit, clues.group)}"


def _alike(audit: Findings, clues: Clues) -> str:
    if audit.kind.has_score:
        return ", at equal scores"
    return ", comparing like with like" if clues.strengths else ""


def _who(audit: Findings, group: ClueGroup) -> str:
    rows = how_many(audit, count_worse_off(group))
    rule = group.rule
    conditions = rule and (rule.higher if worse_off(group).bounds[0] > 0 else rule.lower)
    if not conditions:
        return f"It has {rows}."
    return f"It has {rows}, mostly those where {conditions}."


def context(audit: Findings, clues: Clues) -> list[str]:
    """The sentences that follow `finding` in a headline."""
    if clues.group is None:
        return []
    gap = worse_off(clues.group)
    sentences = [f"The best estimate is {gap.size} than for everyone else."]
    if audit.kind.has_score:
        expected = gap.measure.value(clues.group.expected[gap.bounds[0] > 0])
        sentences.append(f"Their rate is {gap.own_figures[0]}, where their scores say {expected}.")
    return sentences


def nothing_found(audit: Findings, clues: Clues, *, cannot_tell: bool) -> list[str]:
    """That no clue stands out, and what could have been missed."""
    names = quoted((each.column for each in clues.test.columns), _NAMED)
    noun = clues.measure.noun.removesuffix(",")
    opening = f"No gap in {noun} shows along the clues ({names})."
    if cannot_tell:
        return [opening, "They cannot tell: even a very wide gap could have been missed."]
    return [
        opening,
        f"A gap under about {detectable(clues)} could have been missed, and a wider one if they "
        "mark the group only roughly.",
    ]


def detectable(clues: Clues) -> str:
    return clues.measure.unsigned(-clues.test.detectable).removeprefix("< ")


def caveat(audit: Findings, clues: Clues) -> str:
    """What the search by clues does not show."""
    if not clues.stand_out:
        return (
            "This result does not show fairness: a group that leaves no trace in these columns "
            "cannot be found by them."
        )
    cause = "stand for a fair cause that is not in the table"
    if audit.settings.truth is not None:
        cause = f"only follow from “{audit.settings.truth}”"
    doubt = f"A clue may act by itself, or {cause}."
    if clues.group is None:
        return f"This is not proof of bias. {doubt}"
    return (
        "Clues mark a group only roughly, so its true gap is probably wider. This does not say who "
        f"those people really are. {doubt}"
    )


def key_figures(audit: Findings, clues: Clues) -> list[tuple[str, str, str]]:
    """The label, value and small print of each headline figure."""
    answer = "Unlikely" if clues.stand_out else "Yes"
    count = len(clues.test.columns)
    tried = "for one clue" if count == 1 else f"over {count:,} clues"
    chance = "Could it be chance?", answer, f"{p_text(clues.test.p_value)}, {tried}"
    if clues.group is None:
        return [chance, ("Based on", how_many(audit, clues.rows), "searched by the clues")]
    gap = worse_off(clues.group)
    rows = count_worse_off(clues.group)
    side = f"{direction(gap.bounds[0]).capitalize()} group"
    share = f"{percent(rows / len(clues.group.split))} of those searched"
    return [
        ("Gap between the labels", gap.size, gap.interval),
        (side, how_many(audit, rows), share),
        chance,
    ]


def what_it_explains(audit: Findings, question: ColumnQuestion) -> str:
    """The small print beside a column of the review."""
    if audit.settings.truth is not None:
        return ""
    share = percent(question.explains) if question.explains else "none"
    return f"Alone, it explains {share} of the differences."


def flags_that_name_clues(audit: Findings) -> str:
    """As the columns stand now, quoted for a shell."""
    pairs = ((with_flags(f"`{each.now}`"), each.column) for each in audit.column_questions)
    return " ".join(f"{flag}={shlex.quote(column)}" for flag, column in pairs)

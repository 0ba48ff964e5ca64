"""The result as programs see it: the keys of `result.json`. See docs/reference/result.md."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal, NotRequired, TypedDict

from fairsumm_lib.notices import Kind, Notice

# They are numbered as themes are, with "unclear" as `NO_THEME`.
SIDES = ("unclear", "for", "against")
UNCLEAR, FOR, AGAINST = range(len(SIDES))


# The number and name of the theme for posts that fit no other.
NO_THEME = 0
OTHER = "other"
# What may be said of a theme over time.
CHANGES = ("new", "rising", "falling")
# The usual least size of a published cell in staff surveys and official statistics.
FEWEST_WRITERS = 5
HIDDEN = "[hidden]"


class Inference(TypedDict):
    """How the missing labels of one attribute were guessed."""

    attribute: str
    groups: list[str]
    inferred: int
    unlabelled: int
    examples: NotRequired[int]
    accuracy: NotRequired[float]
    majority_rate: NotRequired[float]


class Pick(TypedDict):
    id: str
    group: str
    text: str
    theme: str
    # The part of a long post that is shown, or None if all of it is.
    excerpt: str | None
    # Rows with this text or a copy of it: in the pick's own group, and in all groups.
    copies: int
    copies_in_all: int
    similar: int
    words: int
    pinned: bool
    inferred: bool
    confidence: float | None
    file: str
    row: int
    theme_number: int
    similar_by_group: list[int | None]
    examples: list[str]
    true_group: NotRequired[str]
    # With `--careful`, whether `similar` rests on a sample; and with `--proposal`.
    similar_is_estimate: NotRequired[bool]
    side: NotRequired[str]


class JudgedGroup(TypedDict):
    name: str
    attribute: str
    posts: int
    rows: int
    selected: int
    input_share: float
    summary_share: float
    selection_rate: float
    fair_equal: bool
    fair_proportional: bool
    no_adverse_impact: bool
    # The verdict that counts: whether the group got the places that its rule gives it. The rule is
    # "quota", "share" (a quota in per cent), the name of a notion, or "none".
    fair: bool
    rule: str
    due: int
    # Distinct texts, and the sum of `--weight` if it is given.
    texts: int
    weight: float | None
    # Whether a writer can be in several groups of this attribute.
    multi: bool
    non_answers: int
    blanks: int
    answer_rate: float
    expected_true: NotRequired[float]


class Group(JudgedGroup):
    quota_low: int
    quota_high: int
    unconstrained: int
    unconstrained_share: float
    # These, and its place in every list by group, are None where `--redact` withholds them.
    share_without_campaigns: float | None
    word_share: float | None
    # In an answer of the input, on average.
    mean_words: float | None
    coverage: float | None
    unconstrained_coverage: float | None
    distinctive_terms: list[str]
    terms_in_summary: list[str]


class Counted(TypedDict):
    """A theme or a side."""

    rows: int
    rows_by_group: list[int | None]
    # The weighted share of answers that raise it, and where the true share lies, at 95%.
    share: float
    share_low: NotRequired[float | None]
    share_high: NotRequired[float | None]
    # The same for each group's writers. Without `share_low`, the intervals cover only chance.
    share_by_group: list[float | None]
    low_by_group: list[float | None]
    high_by_group: list[float | None]


class Quote(TypedDict):
    text: str
    excerpt: str | None


class Tone(TypedDict):
    # "praise", "complaint" or "divided".
    verdict: str
    # The rows that were read, and those of them with each tone.
    read: int
    praise: int
    complaint: int
    # Only where it is divided.
    praise_quote: Quote | None
    complaint_quote: Quote | None


class Headed(Counted):
    """A theme or a parent. Results up to release 1.4.0 have no ids."""

    # Those of parents go on after the themes'.
    number: int
    id: NotRequired[str]
    parent_id: NotRequired[str | None]
    label: str
    description: NotRequired[str | None]


class Theme(Headed):
    """One that answers are given."""

    words: list[str]
    selected: int
    mentions: int
    quote: NotRequired[str | None]
    excerpt: NotRequired[str | None]
    examples: NotRequired[list[str]]
    # With `--llm`: whether the label and the description are the model's words.
    model_written: NotRequired[bool]
    tone: NotRequired[Tone | None]


class Difference(TypedDict):
    """A group raises a theme more or less often than the rest of its attribute, beyond chance."""

    # The theme's number, and the group's place in `groups`.
    theme: int
    group: int
    share: float
    others_share: float
    # After correction for all comparisons.
    p: float


class SetAside(TypedDict):
    """A gap that is beyond chance, but comes of a "campaign", of "length" or of an "own_name"."""

    theme: int
    group: int
    reason: str


class Cell(TypedDict):
    """A theme among some writers. Until the theme is checked, its interval covers only chance."""

    rows: int
    share: float
    low: float
    high: float
    # So many equally weighted writers would tell this share as precisely.
    effective_size: float
    # The standard error of the correction by checks; 0 without one.
    coding_error: float


class Column(TypedDict):
    """A group or a period."""

    name: str
    rows: int
    # None where `--redact` withholds the themes.
    weight: float | None
    effective_size: float
    # By number. Empty without rows, and where `--redact` withholds them.
    themes: list[Cell]
    # With `--proposal`, in the order of `SIDES`, unless those are withheld or none was read.
    sides: NotRequired[list[Cell]]
    # Why it will. That is never part of a result.
    withheld: NotRequired[Literal["small", "revealing"]]


class Breakdown(TypedDict):
    name: str
    multi: bool
    groups: list[Column]
    # Of themes and parents alike. Here `group` is a place in these `groups`.
    differences: list[Difference]
    set_aside: list[SetAside]


BannerKind = Literal["total", "group", "breakdown", "period"]


class Banner(Breakdown):
    """The columns under one heading of a cross table."""

    kind: BannerKind


class StatedFinding(TypedDict):
    kind: str
    theme_id: str | None
    text: str


class CheckFacts(TypedDict):
    # The different answers that were checked, and those of them that came up in the random order.
    checked: int
    random: int
    # The share of the latter to which the coder gave just the right themes; None if they are few.
    agreement: float | None


class ThemeAgreement(TypedDict):
    id: str
    kappa: float | None


class CoderAgreement(TypedDict):
    """Cohen's kappa on the answers that several coders share; None where it is undefined."""

    answers: int
    # Those on which they disagree, and the later one counts.
    unsettled: int
    kappa: float | None
    themes: list[ThemeAgreement]


class Reason(TypedDict):
    """A theme, and the share of a side that raises it."""

    theme: int
    share: float
    quote: str | None


class Side(Counted):
    name: str
    reasons: list[Reason]


class SideFindings(TypedDict):
    text: str
    # For, against and unclear.
    sides: list[Side]
    # The rows whose text the model read. The others have a side that was guessed from their words.
    read: int
    checks: CheckFacts
    # Here `theme` is a place in `sides`.
    differences: list[Difference]


class ModelCoding(TypedDict):
    """Of the distinct texts: how many the language model coded, and why not others of its draw."""

    texts: int
    coded: int
    failed: int
    withheld: int


class PeriodShare(TypedDict):
    id: str
    share: float | None
    share_low: float | None
    share_high: float | None


class Period(TypedDict):
    label: str
    rows: int
    # Whether the input starts or ends within it.
    incomplete: bool
    # By number, so "other" is first and parents are last.
    themes: list[PeriodShare]


class Suggestion(TypedDict):
    """A subject that the codebook lacks. Past the size of a sample, `rows` is an estimate."""

    label: str
    rows: int
    examples: list[str]


class Campaign(TypedDict):
    """A text that many writers sent. An excluded one has no id or text."""

    id: str | None
    text: str | None
    rows: int
    share: float
    rows_by_group: list[int | None]
    shown: bool


class Input(TypedDict):
    rows: int
    kept: int
    dropped: dict[str, int]
    digest: str
    languages: NotRequired[list[str]]


class Measures(TypedDict):
    words: int
    coverage: float
    unconstrained_coverage: float
    represented_share: float
    redundancy: float
    objective: float | None
    unconstrained_objective: float | None
    price_of_fairness: float


class RougeScores(TypedDict):
    references: int
    combine: str
    tokenizer: NotRequired[str]
    # For the summary and each control, scores such as `rouge1_f`.
    raw: dict[str, dict[str, float]]
    content: NotRequired[dict[str, dict[str, float]]]


class Distribution(TypedDict):
    edges: list[float]
    means: list[float | None]
    shares: list[list[float]]


class Comparability(TypedDict):
    posts: int
    measures: dict[str, Distribution]
    hashtags: list[list[str]]


class CommonWords(TypedDict):
    """How many distinct posts there are, and how many hold each of the commonest content words."""

    posts: int
    words: dict[str, int]


class Verdict(TypedDict):
    """What a summary and an audit both say."""

    fairness: str
    explicit: bool
    shares: str
    fair: bool
    input: Input
    rouge: NotRequired[RougeScores]


class Findings(Verdict):
    method: str
    approach: str
    # What tells this summary from the others of one run: its question, its value of `--by` or both.
    part: str | None
    question: str | None
    campaigns: list[Campaign]
    # The clearest first.
    differences: list[Difference]
    set_aside: NotRequired[list[SetAside]]
    parent_themes: NotRequired[list[Headed]]
    parent_differences: NotRequired[list[Difference]]
    parent_set_aside: NotRequired[list[SetAside]]
    checks: NotRequired[CheckFacts]
    coder_agreement: NotRequired[CoderAgreement]
    suggested_themes: NotRequired[list[Suggestion]]
    periods: NotRequired[list[Period]]
    findings: NotRequired[list[StatedFinding]]
    breakdowns: NotRequired[list[Breakdown]]
    # Only on the way to the cross tables; `public_document` takes them out.
    banners: NotRequired[list[Banner]]
    # Only from a job whose `trend` is against its last run.
    has_earlier_runs: NotRequired[bool]
    model_coding: NotRequired[ModelCoding]
    proposal: NotRequired[SideFindings]
    # With `--weight`, the number of equally weighted rows that would be as precise.
    effective_size: float | None
    measures: Measures
    common_words: NotRequired[CommonWords]
    # The question behind each attribute whose name is only a code.
    wordings: NotRequired[dict[str, str]]
    inference: NotRequired[list[Inference]]
    comparability: NotRequired[Comparability]


class Exposure(TypedDict):
    """What `--redact` must hide besides contact details. It is never part of a result."""

    # For each group the name that replaces its label, or "".
    aliases: list[str]
    # The same for the combinations of groups that stand under a post.
    bylines: dict[str, str]
    # Whether the whole summary has so few writers that its part gives them away.
    few_writers: bool
    # Words that were cut out of addresses and numbers.
    pieces: list[str]
    # The headings that only a withheld post says.
    withheld: list[str]
    # With `--careful`, the words that name people in what is shown.
    names: list[str] | None


class Notices(TypedDict):
    notices: list[str]
    # One for each notice.
    notice_kinds: list[Kind]


class Context(Notices):
    """How a result was made."""

    # Added by `Summary` under `--redact`, and taken out by `public_document`.
    exposure: NotRequired[Exposure]
    time_range: dict[str, str | None]
    settings: dict[str, Any]
    version: str
    format_version: int


class Document(Findings, Context):
    selected: list[Pick]
    groups: Sequence[Group]
    themes: list[Theme]
    # The numbers of the `new_themes`, `rising_themes` and `falling_themes`: against a job's last
    # run, or else in the last of the `periods`.
    trend: dict[str, list[int]]


class AuditDocument(Verdict, Context):
    selected: list[dict[str, str]]
    groups: Sequence[JudgedGroup]
    unmatched: list[str]


def full_names(names: Sequence[str], parent_of: Sequence[int]) -> list[str]:
    """By number. Where themes share a name, each has its parent's before it: "Buses / Cost"."""
    uses = Counter(name.casefold() for name in names)

    def full(number: int) -> str:
        name, parent = names[number], parent_of[number]
        is_shared = uses[name.casefold()] > 1 and parent != NO_THEME
        return f"{full(parent)} / {name}" if is_shared else name

    return list(map(full, range(len(names))))


def themes_and_parents(result: Document) -> list[Headed]:
    """By number."""
    return [*result["themes"], *result.get("parent_themes", [])]


def parents_of(result: Document) -> list[int]:
    """For each number, that of its parent, or `NO_THEME`."""
    numbers = {parent["id"]: parent["number"] for parent in result.get("parent_themes", [])}
    return [
        numbers.get(each.get("parent_id") or "", NO_THEME) for each in themes_and_parents(result)
    ]


def labels_of(result: Document) -> list[str]:
    """For each number, a name that no other has."""
    return full_names([each["label"] for each in themes_and_parents(result)], parents_of(result))


def all_differences(result: Document) -> list[Difference]:
    """Those of parents and themes, the clearest first."""
    both = [*result.get("parent_differences", []), *result["differences"]]
    return sorted(both, key=lambda each: each["p"])


def add_notice(result: Notices, notice: Notice) -> None:
    result["notices"].append(notice.text)
    result["notice_kinds"].append(notice.kind)


def notices_of(result: Notices) -> list[Notice]:
    """Releases up to 1.4.0 kept no kinds, and began every notice for readers alike."""
    old: list[Kind] = [
        "left_out" if text.startswith("Left out ") else "reading" for text in result["notices"]
    ]
    return list(map(Notice, result.get("notice_kinds", old), result["notices"]))

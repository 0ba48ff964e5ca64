import json

import numpy as np
import pandas as pd
import pytest
from crowds import codebook
from language_models import part
from offices import cross_table
from stand_ins import PROPOSAL, town

from fairsumm_lib import InputError, audit, summarize
from fairsumm_lib.coding import read_sides as sides

pytestmark = [pytest.mark.usefixtures("prepared_once"), pytest.mark.usefixtures("read_by_models")]
POSTS = town(240)
TRUTH = POSTS.set_index("id").true_side


def run(posts=POSTS, **options):
    return summarize(
        posts,
        **{"text": "text", "id": "id", "group": "area", "k": 8, "proposal": PROPOSAL} | options,
    )


def sides_in(result):
    return pd.DataFrame(result.to_dict()["proposal"]["sides"]).set_index("name")


def test_the_report_leads_with_the_sides_overall_and_by_group(tmp_path):
    result = run()
    found, document = sides_in(result), result.to_dict()
    assert (result.coded.set_index("id").side == TRUTH).all()
    assert found.share.to_dict() == pytest.approx(TRUTH.value_counts(normalize=True).to_dict())
    assert found.share_low.isna().all()
    by_area = POSTS.true_side.eq("for").groupby(POSTS.area).mean()
    assert found.share_by_group["for"] == pytest.approx(list(by_area[result.groups.name]))
    differences = document["proposal"]["differences"]
    assert {(found.index[d["theme"]], result.groups.name[d["group"]]) for d in differences} == {
        ("for", "north"),
        ("against", "south"),
    }
    side_of = POSTS.set_index("text").true_side
    for name in ("for", "against"):
        assert {side_of[reason["quote"]] for reason in found.reasons[name]} == {name}
    result.save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    marks = ("For or against", "“For” is more common in north", "Reasons for", "Main themes")
    assert sorted(marks, key=page.index) == list(marks)


def test_the_cross_table_has_the_sides_of_every_column(tmp_path):
    posts = POSTS.assign(
        age=["lone"] + ["young", "old", "middle"] * 79 + ["old"] * 2,
        wave=["w1"] * 120 + ["w2"] * 120,
        w=np.linspace(0.5, 2, 240).round(3),
    )
    options = {"breakdown": "age", "trend": "wave", "weight": "w"}
    run(posts, **options).save(tmp_path / "plain")
    table = cross_table(tmp_path / "plain" / "tables.xlsx")
    for heading, column in (("area", "area"), ("age", "age"), ("Period", "wave")):
        for name, own in posts.groupby(column):
            for side in ("for", "against", "unclear"):
                cells, takes = table[heading, name], own.true_side == side
                share = own.w[takes].sum() / own.w.sum()
                assert cells[f"Proposal: {side}", "%"] == pytest.approx(share)
                assert cells[f"Proposal: {side}", "Count"] == takes.sum()
    assert (
        table["area", "south"]["letter"] in table["area", "north"]["Proposal: for", "Higher than"]
    )

    hidden = run(posts, redact=True, **options)
    hidden.save(tmp_path / "redacted")
    table = cross_table(tmp_path / "redacted" / "tables.xlsx")
    shares = [own["Proposal: for", "%"] for (heading, _), own in table.items() if heading == "age"]
    assert shares.count("–") == 2
    columns = hidden.to_dict()["breakdowns"][0]["groups"]
    assert all(("sides" in column) == bool(column["themes"]) for column in columns)


def test_no_pick_stands_for_the_other_side():
    coded = run().coded.dropna(subset="pick")
    pairs = set(zip(coded.side, coded.pick.map(TRUTH), strict=True))
    assert {("for", "for"), ("against", "against")} <= pairs
    assert not {("for", "against"), ("against", "for")} & pairs


def test_a_summary_can_be_fair_to_the_sides():
    options = {"group": None, "derive_groups": "side", "fairness": "equal"}
    result = run(k=9, **options)
    assert result.posts.id.map(TRUTH).value_counts().to_list() == [3, 3, 3]
    assert not result.to_dict()["proposal"]["differences"]
    judged = {"text": "text", "id": "id", "proposal": PROPOSAL, **options}
    assert audit(POSTS, list(result.posts.id), **judged).fair
    assert not audit(POSTS, list(TRUTH.index[TRUTH == "for"][:9]), **judged).fair


def test_beyond_what_the_model_reads_shares_are_estimates(monkeypatch, read_by_models, tmp_path):
    monkeypatch.setattr(sides, "MOST_READ", 8_000)
    letter = pd.DataFrame({"text": "The whole plan is folly.", "area": "south"}, range(240))
    both = pd.concat([POSTS, letter.assign(id=letter.index.map(str), true_side="against")])
    result = run(both)
    assert 60 < len(read_by_models) < 150
    true = both.true_side.value_counts(normalize=True)
    assert sides_in(result).share.to_dict() == pytest.approx(true.to_dict(), abs=0.05)
    assert (result.coded.side == both.true_side.to_numpy()).mean() > 0.9
    result.save(tmp_path)
    assert "Shares are estimates" in (tmp_path / "report.html").read_text()


def test_the_order_of_rows_changes_nothing(monkeypatch):
    monkeypatch.setattr(sides, "MOST_READ", 8_000)
    shuffled = POSTS.sample(frac=1, random_state=1)
    assert run().to_dict()["proposal"] == run(shuffled).to_dict()["proposal"]


@pytest.mark.slow
def test_random_checks_correct_the_shares_and_chosen_ones_only_bind():
    # The model misreads everyone who writes about the library.
    truth = TRUTH.mask(POSTS.set_index("id").truth == "Libraries", "against")
    true, coded = truth.value_counts(normalize=True), run().coded
    right = coded.id.map(truth)

    drawn = coded.check_order <= 80
    found = sides_in(run(checked=coded.assign(checked_side=right.where(drawn))))
    errors = (pd.get_dummies(right, dtype=int) - pd.get_dummies(coded.side, dtype=int))[drawn]
    corrected = coded.side.value_counts(normalize=True) + errors.mean()
    assert errors.mean()["against"] > 0.1
    assert found.share.to_dict() == pytest.approx(corrected.to_dict())
    assert ((found.share_low < found.share) & (found.share < found.share_high)).all()

    chosen = run(checked=coded.assign(checked_side=right.where(right != coded.side)))
    assert (chosen.coded.side == right).all()
    assert sides_in(chosen).share_low.isna().all()

    exact = run(checked=coded.assign(checked_side=right.mask(right == coded.side, "OK")))
    assert sides_in(exact).share_high.to_dict() == pytest.approx(true.to_dict())
    assert exact.to_dict()["proposal"]["checks"]["agreement"] == (right == coded.side).mean()
    assert "–" not in exact._repr_html_().partition("For or against")[2].partition("Reasons")[0]
    assert exact.to_dict()["checks"]["checked"] == 0


@pytest.mark.slow
def test_a_check_in_the_wrong_column_is_understood_or_refused():
    coded = run().coded
    row = coded.index[coded.side == "for"][0]

    def with_cells(**cells):
        edited = coded.copy()
        edited.loc[row, list(cells)] = list(cells.values())
        return edited

    again = run(checked=with_cells(side="Against")).coded
    assert (again.side[row], again.checked_side.count()) == ("against", 1)
    # The check of an earlier round gives way to an edit.
    again.loc[row, "side"] = "unclear"
    assert run(checked=again).coded.side[row] == "unclear"
    for cells, message in [
        ({"checked_side": "maybe"}, "'maybe' as its side"),
        ({"side": "unclear", "checked_side": "against"}, "Make the two agree"),
        ({"checked": "against"}, "belongs in the column 'checked_side'"),
    ]:
        with pytest.raises(InputError, match=message):
            run(checked=with_cells(**cells))


@pytest.mark.slow
def test_checks_count_only_under_their_own_proposal():
    coded = run().coded.assign(checked_side="unclear")
    other = run(checked=coded, proposal="We should cut the tax")
    assert other.coded.checked_side.isna().all()
    assert any("another --proposal" in notice for notice in other.notices)
    assert any("only with --proposal" in n for n in run(checked=coded, proposal=None).notices)
    plain = pd.DataFrame({"id": [TRUTH.index[0]], "checked_side": ["unclear"]})
    assert run(checked=plain).coded.checked_side.count() == 1


def test_a_post_has_one_side_whatever_its_passages_say():
    posts = POSTS[:60].assign(text=POSTS.text[:60] + " We have lived in the town for years.")
    result = run(posts, split="sentences")
    coded = result.coded
    assert len(coded) > len(posts)
    assert (coded.side == coded.id.map(TRUTH)).all()
    assert sides_in(result).rows.sum() == len(posts)
    last = coded[-1:].assign(checked_side="unclear" if coded.side.iloc[-1] == "for" else "for")
    again = run(posts, split="sentences", checked=last).coded
    assert set(again.side[again.id == last.id.iloc[0]]) == set(last.checked_side)


def test_checks_of_whole_posts_count_under_split():
    posts = POSTS[:40].assign(text=POSTS.text[:40] + " We have lived in the town for years.")
    checks = run(posts).coded.assign(checked_side="against")
    checks.loc[0, "text"] = "Another day's post, under the same id."
    coded = run(posts, split="sentences", checked=checks).coded
    assert set(coded.id[coded.checked_side.notna()]) == set(posts.id[1:])


def test_a_long_letter_is_judged_by_what_it_says_of_the_proposal():
    opening = "".join(
        f"In {year} the market moved to another square. " for year in range(1970, 2000)
    )
    ends = {
        "for": "A higher tax is welcome.",
        "against": "To raise the tax is folly.",
        "unclear": "",
    }
    letters = pd.DataFrame(
        {"id": list(ends), "area": "north", "text": [opening + e for e in ends.values()]}
    )
    for split in (None, "sentences"):
        coded = run(letters, duplicates="none", split=split).coded
        assert (coded.side == coded.id).all()


@pytest.mark.parametrize(
    ("text", "side"),
    [
        ("I have no strong view on this folly.", "unclear"),
        ("No opinion, folly or not", "unclear"),
        ("I have no view on the tax, but the plan is folly.", "against"),
        ("There is no view of the sea, what folly.", "against"),
    ],
)
def test_no_opinion_is_no_side(text, side):
    assert run(POSTS[:9].assign(text=[text, *POSTS.text[:8]])).coded.side[0] == side


def test_a_bare_reply_is_no_reason_and_a_quote_must_pass_a_second_reading(monkeypatch):
    bare = pd.DataFrame({"id": range(99), "area": "north", "text": "Most welcome!"})
    result = run(pd.concat([POSTS, bare]))
    labels = [
        result.to_dict()["themes"][r["theme"]]["label"] for r in sides_in(result).reasons["for"]
    ]
    assert "Most welcome" in set(result.coded.theme) - set(labels)
    monkeypatch.setattr(
        "fairsumm_lib.coding.counts.reasons.stance_scores_of",
        lambda texts, *_, **__: np.ones(len(texts)),
    )
    found = sides_in(run()).reasons
    assert all(each["quote"] for each in found["for"])
    assert {each["quote"] for each in found["against"]} == {None}


def test_weights_count_in_the_sides():
    posts = POSTS.assign(w=np.where(POSTS.area == "north", 5, 1))
    share = np.average(posts.true_side == "for", weights=posts.w)
    assert sides_in(run(posts, weight="w")).share["for"] == pytest.approx(share)


def test_reasons_quote_no_post_that_is_withheld():
    quotes = [reason["quote"] for own in sides_in(run()).reasons for reason in own]
    withheld = run(exclude=list(POSTS.id[POSTS.text.isin(quotes)]))
    assert not [quote for quote in quotes if quote in str(withheld.to_dict())]
    assert {reason["quote"] for reason in sides_in(run(picks_only=True)).reasons["for"]} == {None}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"proposal": " ? "}, "--proposal cannot be"),
        ({"proposal": None, "group": None, "derive_groups": "side"}, "needs --proposal"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        run(**options)


def test_corrected_sides_add_up_overall_and_in_every_group():
    """The checks say that the model's "unclear" are all for, which would take it below nothing."""
    coded = run().coded
    is_checked = coded.check_order <= 40
    late = coded.side.eq("unclear") & ~is_checked
    posts = POSTS[~POSTS.id.isin(coded.id[late][2:])]
    checks = coded[is_checked].assign(checked_side=lambda own: own.side.replace("unclear", "for"))
    found = sides_in(run(posts, checked=checks[["id", "checked_side"]]))
    assert found.share.between(found.share_low, found.share_high).all()
    assert found.share.sum() == pytest.approx(1)
    assert np.sum(found.share_by_group.tolist(), axis=0) == pytest.approx(1)


@pytest.mark.parametrize("fails", [True, False])
def test_without_any_side_the_themes_come_first(fails, tmp_path):
    def reply(prompt):
        return "{}" if fails else json.dumps({number: [] for number in part(prompt, "Posts")})

    result = run(POSTS.head(30), llm=reply, themes=codebook(tmp_path))
    found = result.to_dict()["findings"]
    assert found[0]["kind"] == "size"
    (said,) = (each["text"] for each in found if each["kind"] == "sides")
    assert said == "No answer was found to take a side on the proposal."
    for caution in ("A language model failed on every answer", "Do not rely on the sides"):
        assert (caution in result._repr_html_()) == fails

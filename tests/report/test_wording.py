"""The page, the artifact, the terminal, e-mail and chat say the same true things."""

import json
import re
from html import unescape

import pandas as pd
import pytest
from crowds import answers, codebook, crowd, filled, tree
from releases import STORED

from fairsumm.cli import terminal
from fairsumm_lib import audit, summarize
from fairsumm_lib.document import themes_and_parents
from fairsumm_lib.report import remarks, terms, verdict
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.render import html, markdown
from fairsumm_lib.report.render.chat import Limit, as_text
from fairsumm_lib.report.render.mail import as_page
from fairsumm_lib.report.render.message import Message
from fairsumm_lib.report.sections.whole import report_of


@pytest.fixture
def forms(capsys):
    """The page, Markdown and the terminal; with `messages`, e-mail and chat too."""

    def without_tags(page):
        return unescape(re.sub("<[^>]+>", "", page))

    def plain_texts(result, messages=False):
        terminal.print_results([result], None)
        report = report_of(result)
        texts = [
            without_tags(html.render_article(report)),
            markdown.render(report).replace("\\", ""),
            capsys.readouterr().out,
        ]
        if messages:
            message = Message("job", "info", [report])
            texts += [without_tags(as_page(message)), as_text(message, Limit(10**6))]
        return [" ".join(text.split()) for text in texts]

    return plain_texts


def test_every_form_has_the_same_figures_and_disclosures(forms, tmp_path):
    posts = answers(240, points=(1,))
    posts["area"] = [
        "north" if (row % 5 and truth == "Buses") or not row % 7 else "south"
        for row, truth in enumerate(posts.truth)
    ]
    posts["weight"] = [0.5, 1, 2] * 80
    options = {"text": "text", "id": "id", "group": "area", "weight": "weight", "k": 6}
    options |= {"themes": codebook(tmp_path), "pin": "a0-7"}
    checked = filled(summarize(posts, **options).coded, posts.set_index("id").truth, 60)
    result = summarize(posts, checked=checked, **options).to_dict()
    assert result["differences"]

    def percent(share):
        return f"{share:.0%}"

    for text in forms(result, messages=True):
        for theme in result["themes"][1:]:
            ends = (round(100 * theme[end]) for end in ("share_low", "share_high"))
            assert "{} weighted ({}–{})".format(percent(theme["share"]), *ends) in text
        compared = text.partition("Where groups differ")[2].partition("Who wrote")[0]
        clearest = result["differences"][0]
        assert result["themes"][clearest["theme"]]["label"] in compared
        assert all(percent(clearest[key]) in compared for key in ("share", "others_share"))
        for pick in result["selected"]:
            about = text.partition("In their own words")[2].partition(pick["text"])[2]
            assert pick["group"] in about[:20]
            assert ("chosen by the editor" in about[:45]) == pick["pinned"]
        disclosures = [
            "Percentages are weighted",
            f"as precise as {result['effective_size']:.0f} unweighted",
            "60 answers were checked at random",
            f"the same themes as the checker to {percent(result['checks']['agreement'])}",
            "shares may add up to more than 100%",
            "need not all agree with it",
            "240 rows read",
            verdict.verdict(result),
        ]
        assert [each for each in disclosures if each not in text] == []


@pytest.mark.parametrize("release", ["1.1.0", "1.4.0"])
def test_the_result_of_an_earlier_release_can_be_laid_out(release, forms):
    file = STORED / release / "store/runs/posts/latest/result.json"
    result = json.loads(file.read_bytes())
    for text in forms(result, messages=True):
        assert all(pick["text"] in text for pick in result["selected"])


def test_only_notices_for_readers_are_cautions(forms):
    posts = crowd({"a": 9, "b": 6}).assign(weight=[0, 1, 2] * 5)
    result = summarize(posts, weight="weight", k=40).to_dict()
    assert {"left_out", "quotes"} <= set(result["notice_kinds"])
    # Earlier releases kept no kinds.
    for each in (result, {key: result[key] for key in result.keys() - {"notice_kinds"}}):
        chat = forms(each, messages=True)[-1]
        assert ("Left out 5 rows" in chat, "posts asked for" in chat) == (True, False)


def said(sizes, **options):
    return verdict.verdict(summarize(crowd(sizes), group="group", **options).to_dict())


def test_a_short_group_is_named_and_quotas_that_held_are_not_blamed():
    assert said({"a": 30, "b": 30, "c": 2}, k=30, fairness="equal", quota={"a": 10}) == (
        "Not fully fair: c got 2 of the 10 places due under equal shares. "
        "The quotas that were set hold."
    )


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"quota": {"a": 2}}, "the quotas hold, and every other group has at least the"),
        ({"quota": {"a": 2}, "fairness": "none"}, "groups without one were not balanced"),
        ({"quota": {"a": 2, "b": 3, "c": 1}}, "Fair: the quotas hold."),
        ({"fairness": "none"}, "No quotas were applied"),
        ({}, "1 group got no place, being due less than one."),
    ],
)
def test_a_fair_verdict_claims_no_more_than_was_judged(options, expected):
    assert expected in said({"a": 20, "b": 20, "c": 1}, k=6, **options)


def test_the_four_fifths_rule_is_told_in_rates():
    assert said({"a": 40, "b": 2}, k=3, fairness="no-adverse-impact").endswith(
        "was picked at under 80% of the rate of another group."
    )


def test_an_audit_names_a_group_over_its_quota():
    found = audit(crowd({"a": 9, "b": 9}), ["n0", "n1", "n9"], quota={"a": 1}).to_dict()
    assert verdict.audit_verdict(found).startswith("Not fair: a got 2 places, more than its quota")
    assert [row["Verdict"] for row in verdict.fairness_rows(found)] == ["over quota", "fair"]


def test_findings_come_first_then_quotes_then_fairness(sample, forms):
    result = summarize(sample, group="area", k=4).to_dict()
    clearest, themes = remarks.main_contrasts(result)[0], Outline(result).themes
    assert clearest.share > clearest.others_share
    assert any(not each["selected"] for each in themes)
    for text in forms(result):
        first, _, rest = text.partition("In their own words")
        assert themes[0]["label"] in first
        assert "Counts are rough" in first
        differences = first.partition("Where groups differ")[2]
        assert clearest.theme in differences
        assert terms.percent(clearest.share) in differences
        quotes, found, _ = rest.partition(verdict.verdict(result))
        assert found
        for each in themes:
            picks = [p["text"] for p in result["selected"] if p["theme"] == each["label"]]
            quote = picks[0] if picks else each["quote"]
            assert quote[:25] in quotes
            assert f"centre {terms.percent(each['share_by_group'][0])}" in re.sub(
                "[▲▼]", "", quotes
            )


@pytest.fixture
def with_parents(tmp_path, prepared_once):
    east, west = answers(150, 0, (1,), (1, 3, 1, 3)), answers(150, 1, (1,), (3, 1, 3, 1))
    posts = pd.concat([east.assign(area="east"), west.assign(area="west")]).drop(columns="truth")
    themes = tree(tmp_path, {"Leisure": ["Parks", "Libraries"], "<Town>": ["Leisure", "Buses"]})
    return summarize(posts, text="text", group="area", k=6, themes=themes).to_dict()


def test_every_form_shows_two_levels(with_parents, forms):
    share = {t["label"]: terms.percent(t["share"]) for t in themes_and_parents(with_parents)}
    for text in forms(with_parents, messages=True):
        first, _, rest = text.replace("‹", "<").partition("In their own words")
        lines, _, differences = first.partition("Main themes")[2].partition("Where groups differ")
        assert lines.count("<Town>") == 1 and share["<Town>"] in lines
        assert f"Leisure / Parks: {share['Parks']}" in lines and f"Buses: {share['Buses']}" in lines
        # The gap of a parent stands for those of its themes.
        assert "<Town> / Leisure" in differences and "Parks" not in differences
        assert rest.index("<Town>") < rest.index("Leisure / Parks") < rest.index("Housing")
        assert all(pick["text"] in rest for pick in with_parents["selected"])
    page = html.render_article(report_of(with_parents))
    assert set(re.findall('href="#(.*?)"', page)) <= set(re.findall(' id="(.*?)"', page))


def test_every_form_says_how_far_coders_agree(with_parents, forms):
    ids = {theme["label"]: theme["id"] for theme in with_parents["themes"]}
    kappas = {"Buses": 0.41, "Parks": 0.9, "Housing": None}
    themes = [{"id": ids[name], "kappa": kappa} for name, kappa in kappas.items()]
    agreement = {"answers": 80, "unsettled": 9, "kappa": 0.74, "themes": themes}
    for text in forms(with_parents | {"coder_agreement": agreement}, messages=True):
        assert "disagree on 9 answers that nobody has settled, where the later coder counts" in text
        assert "80 answers had more than one person's check. Their agreement is 0.74" in text
        assert "is low for “<Town> / Buses” (0.41)." in text.replace("‹", "<")


def test_new_and_rising_themes_are_marked(sample, capsys):
    result = summarize(sample, group="area", k=4).to_dict()
    trend = {"new_themes": [1], "rising_themes": [2]}
    terminal.print_results([{**result, "trend": trend}], None)
    for text in (capsys.readouterr().out, markdown.render(report_of({**result, "trend": trend}))):
        assert f"{result['themes'][1]['label']} (new)" in text
        assert f"{result['themes'][2]['label']} (rising)" in text


def test_no_difference_is_told_apart_from_no_test(forms):
    frame = crowd({"a": 30, "b": 30}).assign(group=["a", "b"] * 30)
    for text in forms(summarize(frame, k=4).to_dict()):
        assert "No theme is clearly raised more by one group" in text
    derived = summarize(frame[["text"]], derive_groups="opinion", k=4).to_dict()
    assert remarks.about_differences(derived).startswith("Not tested")


def test_a_campaign_is_named_with_its_count_and_its_effect(forms):
    letter = pd.DataFrame({"group": "b", "text": ["Please keep our swimming pool open"] * 60})
    frame = pd.concat([crowd({"a": 30, "b": 10})[["group", "text"]], letter])
    for text in forms(summarize(frame, k=4).to_dict()):
        assert "sent 60 times, 60% of all posts" in text
        assert text.count("sent 60 times") == 2
        assert "a 75% instead of 30%" in text


def test_a_survey_says_how_it_was_counted(sample, forms):
    options = {"text": "Q6", "group": "Q1", "multi": "Q3", "weight": "weight", "split": "sentences"}
    result = summarize(sample.with_name("survey.csv"), k=6, **options).to_dict()
    for text in forms(result):
        assert result["question"] in text[:200]
        assert "92% answered" in text
        assert "11 gave a non-answer" in text
        assert f"as precise as {result['effective_size']:.0f} unweighted" in text
        assert "counts for every ticked value" in text
        assert "once under each theme they raise" in text


def test_a_long_post_is_shown_by_a_marked_excerpt(forms):
    letter = " ".join(f"The ferry from pier {n} was late on day {n}." for n in range(30))
    result = summarize(pd.DataFrame({"text": [letter, "Buses are fine"]})).to_dict()
    page, *others = forms(result)
    assert f"Read the whole post{letter}" in page
    for text in (page, *others):
        assert "[…]" in text
        assert "excerpt" in text
    assert not any(letter in text for text in others)
    assert terms.quoted(letter).endswith("on day 6. […]")


def test_the_price_of_fairness_is_the_figure_in_the_json():
    result = summarize(crowd({"a": 20, "b": 10}), k=4).to_dict()
    result["measures"]["price_of_fairness"] = 0.123
    assert "The price of fairness is 12%" in html.render_article(report_of(result))


def test_a_small_theme_is_folded_away_unless_it_has_a_quote(tmp_path):
    posts = pd.concat(
        [answers(200, points=(1,), weights=(1, 1, 1, 0)), answers(2, 1, (1,), (0, 0, 0, 1))]
    )
    result = summarize(posts, text="text", id="id", k=5, pin="a1-0", themes=codebook(tmp_path))
    document, fold = result.to_dict(), "1 theme of under 2%"
    page = html.render_article(report_of(document))
    assert posts.text.iloc[-2] in page and fold not in page
    document["selected"] = [pick for pick in document["selected"] if pick["theme"] != "Libraries"]
    document["themes"][4]["selected"] = 0
    assert "The library" in html.render_article(report_of(document)).partition(fold)[2]


@pytest.mark.parametrize(("weight", "is_advised"), [(1, True), (0.2, False)])
def test_no_more_places_are_advised_than_there_are_posts(weight, is_advised):
    posts = crowd({"a": 29, "b": 1})
    posts["w"] = posts.group.map({"a": 1, "b": weight})
    said = verdict.due_nothing(summarize(posts, k=3, weight="w").to_dict())
    assert said.startswith("Due 0") and ("At -k" in said) == is_advised

import pandas as pd
import pytest
from crowds import POINTS, answers, codebook, filled, sets, themes_in

from fairsumm_lib import InputError, summarize
from fairsumm_lib.coding.checks.cells import names_in
from fairsumm_lib.report.files.coded import write_csv

pytestmark = pytest.mark.usefixtures("prepared_once")
POSTS = answers(200)
TRUTH = POSTS.set_index("id").truth


@pytest.fixture
def run(tmp_path):
    def run(checked=None, posts=POSTS, names=POINTS, columns=None, **options):
        themes = codebook(tmp_path, names, **(columns or {})) if names else None
        frame = posts.drop(columns="truth")
        return summarize(
            frame, text="text", id="id", k=4, themes=themes, checked=checked, **options
        )

    return run


def table(**checks):
    return pd.DataFrame({"id": [f"a0-{id[1:]}" for id in checks], "checked": list(checks.values())})


def said(result, words):
    return any(words in notice for notice in result.notices)


def test_the_order_is_fixed_by_seed_and_text_and_copies_share_a_turn(run):
    order = run().coded.set_index("id").check_order
    assert sorted(order) == list(range(1, 201))
    assert not order.equals(run(seed=1).coded.set_index("id").check_order)
    more = pd.concat([answers(50, seed=1), POSTS[::-1], POSTS[:1].assign(id="copy")])
    grown = run(posts=more).coded.set_index("id").check_order
    assert grown["copy"] == grown["a0-0"]
    assert grown[order.index].rank().equals(order.rank())


def test_a_check_binds_its_answer_and_its_copies_to_just_those_themes(run):
    posts = pd.concat([POSTS, POSTS[:2].assign(id=["c0", "c1"])])
    coded = run(table(n0="other", n1="libraries, PARKS"), posts).coded.set_index("id")
    assert list(coded.themes[["a0-0", "c0"]]) == ["other"] * 2
    assert list(coded.themes[["a0-1", "c1"]]) == ["Libraries; Parks"] * 2
    assert coded.theme["c1"] == "Libraries"
    rest = coded.drop(["a0-0", "a0-1", "c0", "c1"])
    # Only their near twins learn from the two.
    assert (sets(rest.themes) != sets(TRUTH[rest.index])).sum() <= 4


def test_checks_teach_the_coder_a_theme_whose_name_says_nothing(run):
    names, truth = ["Buses", "Parks", "Housing", "X17"], TRUTH.str.replace("Libraries", "X17")
    first = run(names=names).coded
    assert not first.themes.str.contains("X17").any()
    coded = run(filled(first, truth, 60), names=names).coded.query("check_order > 60")
    assert (sets(coded.themes) == sets(coded.id.map(truth))).mean() > 0.9


def test_checks_keep_the_sides_apart(run):
    pro = [f"Build wind turbines on the hill {when}" for when in ("now", "soon", "today")]
    con = [f"Wind turbines on the hill are an eyesore {when}" for when in ("now", "too", "today")]
    wind = pd.DataFrame(
        {"id": [*"abcdef"], "text": pro + con, "truth": ["For"] * 3 + ["Against"] * 3}
    )
    checks = wind[["id"]].assign(checked=wind.truth)
    coded = run(checks, pd.concat([POSTS[:20], wind]), [*POINTS, "For", "Against"], pin="a").coded
    assert "a" not in set(coded.pick[coded.id.isin([*"def"])])
    assert list(coded.theme[-6:]) == list(wind.truth)


@pytest.mark.parametrize("columns", [["id", "checked"], slice(None)])
@pytest.mark.parametrize(
    ("old", "new", "aliases"),
    [
        (["Housing"], "Rent and homes", None),
        (["Parks", "Libraries"], "Park and library", None),
        (["Housing"], "Q4", ["", "", "Housing", ""]),
        (["Parks", "Libraries"], "Parks", ["", "Parks", "", "Libraries"]),
    ],
)
def test_checks_survive_renamed_and_merged_themes(run, columns, old, new, aliases):
    checks = filled(run().coded, TRUTH, 60).loc[:, columns]
    names = [new if name in old else name for name in POINTS]
    result = run(checks, names=names, columns=aliases and {"also_called": aliases})
    coded = result.coded.query("check_order <= 60")
    right = sets(coded.id.map(TRUTH)).map(lambda own: {new if n in old else n for n in own})
    assert (sets(coded.themes) == right).all()
    # A guess teaches, and never vouches.
    rough = themes_in(result).share_low.isna()
    assert list(rough.index[rough]) == ([] if aliases else ["other", new])
    assert said(result, "is taken for") == (aliases is None)


def test_a_deleted_theme_is_not_taken_for_an_unrelated_new_one(run):
    three = ["Buses", "Parks", "Housing"]
    truth = sets(TRUTH).map(lambda own: "; ".join(own - {"Libraries"}) or "other")
    result = run(filled(run(names=three).coded, truth, 60), names=["Buses", "Parks", "Libraries"])
    assert said(result, "'Housing', which is taken as deleted")
    assert themes_in(result).rows["Libraries"] == TRUTH.str.contains("Libraries").sum()


@pytest.mark.parametrize("columns", [["id", "checked"], slice(None)])
def test_a_theme_that_is_added_later_is_not_taken_as_absent(run, columns):
    truth = sets(TRUTH).map(lambda own: "; ".join(own - {"Libraries"}) or "other")
    result = run(filled(run(names=list(POINTS)[:3]).coded, truth, 60).loc[:, columns])
    themes, coded = themes_in(result), result.coded
    assert themes.share["Libraries"] == pytest.approx(TRUTH.str.contains("Libraries").mean())
    assert list(themes.share_low[list(POINTS)].isna()) == [False, False, False, True]
    assert set(coded.not_checked_for[coded.check_order <= 60]) == {"Libraries"}

    # The next coded file remembers it, and further checks then vouch for the new theme.
    more = coded.assign(checked=coded.checked.fillna(filled(coded, TRUTH, 100).checked))
    library = themes_in(run(more)).loc["Libraries"]
    assert library.share_low < TRUTH.str.contains("Libraries").mean() < library.share_high


@pytest.mark.slow
def test_checks_of_found_themes_survive_a_grown_input(run):
    first = run(names=None).coded
    checks = first.assign(checked=pd.Series("ok", first.index).where(first.check_order <= 40))
    grown = pd.concat([POSTS, answers(300, seed=5, weights=(5, 1, 1, 1))])
    result = run(checks, grown, names=None)
    kept = checks.dropna(subset="checked").set_index("id").themes
    assert sets(result.coded.set_index("id").themes[kept.index]).equals(sets(kept))
    assert said(result, "correct no share")
    assert themes_in(result).share_low.isna().all()


@pytest.mark.parametrize("column", ["theme", "themes"])
def test_an_edit_of_the_coders_own_columns_is_a_check(run, column):
    coded = run().coded
    row = coded.index[coded.themes == "Buses"][0]
    coded.loc[row, column] = "Parks"
    result = run(coded)
    assert result.coded.themes[row] == "Parks"
    assert result.to_dict()["checks"]["checked"] == 1
    assert said(result, "edited")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda c: c, "holds no checks"),
        (lambda c: c.assign(pick="Parks"), "column 'pick'.*Move checks"),
        (lambda c: filled(c, TRUTH, 5).assign(mine="ok"), "column 'mine'"),
        (lambda c: c.assign(checked=["ok", *[""] * 199], not_checked_for="ok"), "Move checks"),
        (lambda c: c.assign(checked="Parks", themes="Buses; Housing"), "Make the two agree"),
        (lambda c: c.drop(columns="checked"), "no column 'checked'"),
        (lambda c: c.assign(checked="Schools"), "'Schools', which is no theme"),
        (lambda c: c[["id"]].assign(checked="ok"), "no themes to confirm"),
        (lambda c: pd.DataFrame({"id": ["1.2E+18"], "checked": "Parks"}), "names no post"),
        (lambda c: filled(c, TRUTH, 5).assign(seal="v9-0000-00000000"), "format version 9"),
    ],
)
def test_a_file_that_cannot_be_understood_is_refused(run, spoil, message):
    with pytest.raises(InputError, match=message):
        run(spoil(run().coded))


def test_a_coded_file_is_no_codebook(run, tmp_path):
    run().coded.to_csv(tmp_path / "coded.csv", index=False)
    with pytest.raises(InputError, match=r"is a coded file.*--checked"):
        summarize(POSTS, text="text", themes=tmp_path / "coded.csv")


def test_a_misspelt_name_is_understood_with_a_notice(run):
    result = run(table(n0="Libaries"))
    assert result.coded.themes[0] == "Libraries"
    assert said(result, "'Libaries', which is taken for 'Libraries'")


@pytest.mark.parametrize("redact", [False, True])
def test_a_round_trip_through_excel_loses_nothing(run, tmp_path, redact):
    odd = ["=cheaper rent please", "Аренда слишком дорогая", "Mail jo@example.org about the bus"]
    posts = POSTS.assign(id=[str(1234567890123456000 + n) for n in range(200)])
    posts.loc[:2, "text"] = odd
    with open(tmp_path / "coded.csv", "wb") as file:
        write_csv([run(posts=posts, redact=redact)._summary], file)
    sheet = pd.read_csv(tmp_path / "coded.csv", dtype=str)
    sheet = sheet.assign(id="1,23457E+18", checked=["Parks"] * 3 + ["ok"] * 197)[::-1]
    sheet.to_csv(tmp_path / "saved.csv", sep=";", encoding="cp1252", errors="replace", index=False)
    result = run(tmp_path / "saved.csv", posts)
    assert list(sets(result.coded.themes)) == [{"Parks"}] * 3 + list(sets(TRUTH[3:]))
    assert result.to_dict()["checks"]["checked"] == 200


def test_an_id_that_a_later_file_reuses_is_not_bound(run):
    checks = filled(run().coded, TRUTH, 200)
    today = answers(200, seed=1).assign(id=POSTS.id)
    result = run(checks, today)
    assert result.coded.checked.isna().all()
    assert (sets(result.coded.themes) == sets(today.truth)).all()


@pytest.mark.parametrize("columns", [["id", "checked"], slice(None)])
def test_checks_of_an_earlier_period_teach_but_do_not_vouch(run, columns):
    names = ["Buses", "Parks", "Housing", "X17"]
    posts = pd.concat([POSTS.assign(at="2026-01-01"), answers(80, seed=1).assign(at="2026-01-02")])
    truth = posts.set_index("id").truth.str.replace("Libraries", "X17")
    first = run(posts=posts, names=names, time="at", until="2026-01-02").coded
    checks = filled(first, truth, 100).loc[:, columns]
    result = run(checks, posts, names, time="at", since="2026-01-02")
    assert (sets(result.coded.themes) == sets(result.coded.id.map(truth))).mean() > 0.9
    assert themes_in(result).share_low.isna().all()
    assert said(result, "100 checks matched no text")


def test_each_question_takes_its_own_checks(tmp_path):
    frame = pd.DataFrame({"id": POSTS.id, "Q1": POSTS.text, "Q2": answers(200, seed=1).text})
    options = {"text": ["Q1", "Q2"], "id": "id", "k": 3, "themes": codebook(tmp_path)}
    first, second = summarize(frame, checked=table(n0="other").assign(part="Q2"), **options)
    assert (first.coded.themes[0] != "other", second.coded.themes[0]) == (True, "other")
    with pytest.raises(InputError, match="which question"):
        summarize(frame, checked=table(n0="other"), **options)
    frame.insert(2, "Code", "other")
    first, second = (each.to_dict() for each in summarize(frame, checked=frame[:30], **options))
    assert (first["checks"]["checked"], second["checks"]["checked"]) == (30, 0)


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Buses; Parks;", ["Buses", "Parks"]),
        ("buses,parks", ["buses", "parks"]),
        ("Rent, rates; Buses", ["Rent, rates", "Buses"]),
        ("Yes; but\nBuses", ["Yes; but", "Buses"]),
        ("Old, gone; Buses", ["Old, gone", "Buses"]),
    ],
)
def test_names_are_told_apart_however_they_are_divided(cell, names):
    assert list(names_in(cell, {"buses", "parks", "rent, rates", "yes; but"})) == names


def test_the_checks_of_a_split_theme_vouch_for_neither_half(run):
    both = ["Buses", "Housing", "Park and library"]
    checks = run(names=both).coded.assign(checked="ok")
    result = run(checks, columns={"also_called": ["", "Park and library", "", ""]})
    assert said(result, "taken as split")
    assert list(themes_in(result).share_low[list(POINTS)].isna()) == [False, True, False, True]
    assert (sets(result.coded.themes) == sets(POSTS.truth)).mean() > 0.95


def test_swapped_names_are_refused(run):
    with pytest.raises(InputError, match="could mean either"):
        run(table(n0="Buses"), columns={"also_called": ["Parks", "Buses", "", ""]})


def test_an_edit_wins_over_the_check_of_an_earlier_round(run):
    second = run(table(n0="Buses")).coded
    second.loc[0, "themes"] = "Buses; Housing"
    assert run(second).coded.themes[0] == "Buses; Housing"


def test_names_whose_letters_a_code_page_lost_are_no_edits(run, tmp_path):
    names = ["Buses (opłaty)", "Parks (Straße)", "Housing", "Libraries"]
    first = run(names=names).coded
    checks = first.assign(checked=pd.Series("ok", first.index).where(first.check_order <= 40))
    checks.to_csv(tmp_path / "saved.csv", encoding="ascii", errors="replace", index=False)
    result = run(tmp_path / "saved.csv", names=names)
    assert result.to_dict()["checks"]["checked"] == 40
    assert result.coded.themes.equals(first.themes)
    assert not said(result, "taken")


def test_a_masked_text_binds_only_the_one_post_that_it_fits_whole(run):
    texts = ["Kim was rude about the bus fares today"]
    added = pd.DataFrame({"id": ["once"], "text": texts, "truth": "other"})
    posts = pd.concat([POSTS, added], ignore_index=True)

    def checked(id, text):
        result = run(pd.DataFrame({"id": [id], "text": [text], "checked": ["Parks"]}), posts)
        return result, list(result.coded.query("checked == 'Parks'").text)

    assert checked("once", "[name] was rude about the bus fares today")[1] == texts
    assert checked("once", "[name] was rude")[1] == []


def test_a_text_that_fits_two_posts_binds_neither(tmp_path):
    for day, name in enumerate(["Annabel", "Roy"]):
        frame = pd.DataFrame({"text": [f"{name} drove us home", *POSTS.text[20 * day :][:20]]})
        frame.to_csv(tmp_path / f"{day}.csv", index=False)
    checks = {"id": ["x"], "row": [2], "text": ["[name] drove us home"], "checked": ["other"]}
    result = summarize(tmp_path, k=4, checked=pd.DataFrame(checks))
    assert not result.coded.checked.fillna("").any()
    assert said(result, "1 check fits several posts, and is bound to none")

import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from crowds import POINTS, answers, codebook, filled, letters, sets
from processes import BIN

from fairsumm_lib import InputError, summarize
from fairsumm_lib.text.models import pretrained

FLOODS = ["The river floods our cellar", "Flood water blocks drains", "We need sandbags for floods"]


def run(posts, **options):
    frame = posts[["id", "text"]]
    return summarize(frame, text="text", id="id", k=3, fairness="none", **options)


def by_letters(text):
    return np.bincount([ord(letter) % 384 for letter in text], minlength=384).astype(np.float32)


def themes(result):
    return result.coded.set_index(["id", "text"])[["theme", "themes"]]


@pytest.fixture
def coder(tmp_path):
    return tmp_path / "coder.json"


@pytest.mark.parametrize("case", ["found", "checks", "split", "letters", "careful"])
def test_a_post_gets_the_same_themes_in_any_company(case, sample, coder, request, monkeypatch):
    posts, options = pd.read_csv(sample), {"coder": coder}
    if case in ("split", "letters"):
        posts = letters({"a": 60})
        posts["text"] = "Re: docket 17 on the local plan.\n" * (case == "letters") + posts.text
        options |= {"split": "paragraphs"} if case == "split" else {}
    if case == "careful":
        request.getfixturevalue("read_by_models")
        monkeypatch.setattr(
            pretrained, "encoded", lambda _, texts: np.array(list(map(by_letters, texts)))
        )
        options |= {"careful": True, "language": "de"}
    fitted_on = posts[::2]
    if case in ("checks", "careful"):
        coded = run(fitted_on, **options).coded
        wrong = coded.theme.where(coded.index % 4 > 0, coded.theme[0]).set_axis(coded.id)
        options["checked"] = filled(coded, wrong, 40)
    first = themes(run(fitted_on, **options))
    kept, everyone = coder.read_bytes(), themes(run(posts, **options))
    assert (everyone.theme != "other").mean() > 0.5
    assert first.equals(everyone.loc[first.index])
    for some in (posts[3::10][::-1], posts[:1], posts[1:2]):
        own = themes(run(some, **options))
        assert own.equals(everyone.loc[own.index])
    options.pop("checked", None)
    assert themes(run(posts, **options)).equals(everyone)
    assert coder.read_bytes() == kept


@pytest.mark.slow
def test_another_process_gives_the_same_themes(sample, coder, tmp_path):
    posts = pd.read_csv(sample)
    run(posts[:150], coder=coder)
    options = ["--group", "area", "--coder", coder, "--coded", tmp_path / "coded.csv"]
    subprocess.run([BIN / "fairsumm", "summarize", sample, *options], check=True)
    assert list(pd.read_csv(tmp_path / "coded.csv").themes) == list(
        run(posts, coder=coder).coded.themes
    )


def test_fitting_gives_the_themes_of_a_run_without_a_coder(sample, coder):
    posts = pd.read_csv(sample)
    assert themes(run(posts, coder=coder)).equals(themes(run(posts)))


def test_it_refits_for_a_new_definition_and_not_for_a_new_name(coder, tmp_path):
    def refits(names, descriptions):
        before = coder.read_bytes()
        result = run(later, coder=coder, themes=codebook(tmp_path, names, description=descriptions))
        assert any("fitted anew" in n for n in result.notices) == (coder.read_bytes() != before)
        return coder.read_bytes() != before, result.coded

    said, later = [own[0] for own in POINTS.values()], answers(100, seed=1)
    run(answers(150), coder=coder, themes=codebook(tmp_path, description=said))
    is_refitted, coded = refits(["Transport", *list(POINTS)[1:]][::-1], said[::-1])
    truth = later.truth.str.replace("Buses", "Transport")
    assert not is_refitted and (sets(coded.themes) == sets(truth)).mean() > 0.85
    assert refits(POINTS, [*said[:3], "Books"])[0]


def test_a_new_subject_is_suggested_and_goes_to_other(coder, tmp_path):
    options = {"coder": coder, "themes": codebook(tmp_path)}
    run(answers(400), **options)
    later = answers(400, seed=1)
    assert run(later, **options).to_dict()["suggested_themes"] == []
    floods = answers(18, seed=2, points=(1,))
    floods["text"] = [
        f"{FLOODS[n % 3]} near {t.partition(' near ')[2]}" for n, t in floods.text.items()
    ]
    result = run(pd.concat([later, floods]), **options)
    (suggested,) = result.to_dict()["suggested_themes"]
    assert suggested["rows"] == pytest.approx(18, abs=3)
    assert set(suggested["examples"]) <= set(floods.text)
    assert (result.coded.theme[400:] == "other").mean() > 0.8
    result.save(tmp_path / "out")
    assert suggested["label"] in (tmp_path / "out/report.html").read_text("utf-8")
    hidden = run(pd.concat([later, floods]), **options, picks_only=True).to_dict()
    assert hidden["suggested_themes"][0]["examples"] == []


def test_an_added_theme_is_learned_from_later_posts_and_the_others_stay(coder, tmp_path):
    run(answers(300), coder=coder, themes=codebook(tmp_path))
    usual = answers(100, seed=2)
    before = run(usual, coder=coder).coded.themes
    floods = pd.DataFrame(
        {"id": list("abcdef"), "text": [f"{f} {n}" for f in FLOODS for n in ("now", "again")]}
    )
    later = pd.concat([answers(12, seed=1, weights=(1, 0, 0, 0)), floods])
    names = ["Floods", *POINTS]
    assert (
        list(run(later, coder=coder, themes=codebook(tmp_path, names)).coded.theme[12:])
        == ["Floods"] * 6
    )
    assert (run(usual, coder=coder).coded.themes == before).mean() > 0.9
    unseen = pd.DataFrame({"id": ["x"], "text": ["Our street floods every winter"]})
    assert run(unseen, coder=coder).coded.theme[0] == "Floods"


def test_a_subject_that_a_codebook_lacks_is_suggested_without_a_coder(tmp_path):
    posts = answers(200, points=(1,))
    suggested = run(posts, themes=codebook(tmp_path, list(POINTS)[:3])).to_dict()[
        "suggested_themes"
    ]
    truth = posts.set_index("text").truth
    assert {truth[text] for each in suggested for text in each["examples"]} == {"Libraries"}


@pytest.mark.slow
def test_found_themes_on_other_posts_cannot_be_compared_without_a_coder(coder, tmp_path):
    def warns(posts, **options):
        notices = run(posts, themes=tmp_path / "out/themes.csv", **options).notices
        return any("cannot be compared" in notice for notice in notices)

    run(answers(100), coder=coder).save(tmp_path / "out")
    assert warns(answers(100, seed=1))
    assert not warns(answers(100)) and not warns(answers(100, seed=1), coder=coder)


def test_a_file_that_is_no_coder_is_refused_and_left_alone(coder, tmp_path):
    result = run(answers(30), coder=coder)
    stored = json.loads(coder.read_text("utf-8"))
    with pytest.raises(InputError, match="folder of --out"):
        result.save(tmp_path)
    for content, message in [
        (json.dumps(stored | {"format_version": 99}), "Upgrade fairsumm"),
        (json.dumps(stored).replace('"asked": 0', '"asked": 1'), "changed since"),
        ("name\nBuses\n", "is no coder"),
        ("[1]", "is no coder"),
    ]:
        coder.write_text(content)
        with pytest.raises(InputError, match=message):
            run(answers(30), coder=coder)
        assert coder.read_text() == content

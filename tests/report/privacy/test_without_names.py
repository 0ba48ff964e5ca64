import pytest
from crowds import answers, codebook, filled, themes_in
from offices import all_text
from stand_ins import PEOPLE, with_care

pytestmark = pytest.mark.usefixtures("read_by_models")


def test_names_are_masked_in_every_file(tmp_path):
    posts = answers(60, points=(1,))
    thanks = "Nurse Priya Okafor was kind on the ward near " + posts.text.str.partition(" near ")[2]
    posts["text"] = posts.text.where(posts.index % 3 > 0, thanks)
    assert "Okafor" in " ".join(themes_in(with_care(posts, careful=False, redact=True)).index)
    result = with_care(posts, redact=True, title="For Will", proposal="Do as van Dijk says")
    result.save(tmp_path / "out")
    files = [
        all_text(path.read_bytes())
        for path in (tmp_path / "out").glob("[!.]*")
        if path.suffix != ".parquet"
    ]
    everything = " ".join([*files, result.coded.to_csv()])
    assert "Nurse [name] was kind" in everything
    assert not PEOPLE.search(everything.title())
    assert any("misses some" in notice for notice in result.notices)


def test_checks_come_back_from_a_file_without_names(tmp_path):
    posts = answers(40, points=(1,))
    posts["text"] = "Priya Okafor van Dijk: " + posts.text
    options = {"themes": codebook(tmp_path), "redact": True}
    checks = filled(with_care(posts, **options).coded, posts.set_index("id").truth, 35)
    assert with_care(posts, checked=checks, **options).to_dict()["checks"]["random"] == 35

import re

import pytest
from crowds import answers, codebook, crowd

from fairsumm_lib import summarize
from fairsumm_lib.report.files.result_files import Reported
from fairsumm_lib.report.findings import findings_of
from fairsumm_lib.report.terms import percent


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    posts = answers(200, weights=[6, 2, 2, 1])
    posts["area"] = ["north" if "Parks" in truth else "south" for truth in posts.truth]
    posts.loc[:9, "text"] = "Save the late bus, sign the petition today"
    themes = codebook(tmp_path_factory.mktemp("findings"))
    return summarize(posts, text="text", group="area", themes=themes, k=6)


def first(result, *shares):
    """The findings on sizes, were the themes' shares and intervals these."""
    document = result.to_dict()
    for theme, (share, low, high) in zip(document["themes"][1:], shares, strict=True):
        theme |= {"share": share, "share_low": low, "share_high": high}
    return " ".join(each.text for each in findings_of(document) if each.kind == "size")


def test_findings_name_sizes_differences_and_campaigns(result):
    document = result.to_dict()
    found, ids = document["findings"], {each["label"]: each["id"] for each in document["themes"]}
    assert 3 <= len(found) <= 6
    assert (found[0]["kind"], found[0]["theme_id"]) == ("size", ids["Buses"])
    assert "roughly" in found[0]["text"]
    parks = next(each for each in found if each["kind"] == "difference")
    assert parks["theme_id"] == ids["Parks"]
    assert "more often by the group “north” (area) than by the group “south”" in parks["text"]
    assert found[-1]["text"].startswith("10 of the 200 posts are copies of one text")


def test_each_finding_leads_to_its_evidence(result):
    page = Reported.of(result._summary).report.html
    sentences = re.findall(r'class="finding">(.*)', page)
    assert len(sentences) == len(result.to_dict()["findings"])
    for sentence in sentences:
        links = re.findall(r'href="#([^"]+)"', sentence)
        assert links and all(f'id="{link}"' in page for link in links)


def test_themes_are_ranked_only_where_their_intervals_part(result):
    small = (0.05, 0.03, 0.07), (0.04, 0.02, 0.06)
    assert first(result, (0.34, 0.29, 0.39), (0.2, 0.15, 0.25), *small) == (
        "The theme raised most is “Buses” (34%, between 29 and 39), in about a third of all "
        "posts. Next comes “Parks” (20%, between 15 and 25)."
    )
    assert first(result, (0.34, 0.29, 0.39), (0.28, 0.22, 0.33), *small).startswith(
        "The themes raised most, in no certain order, are “Buses” (34%"
    )
    rough = [(share, None, None) for share in (0.3, 0.25, 0.23, 0.22)]
    assert first(result, *rough).startswith("No theme clearly leads.")


def test_a_parent_is_followed_by_the_points_under_it(tmp_path):
    themes = codebook(tmp_path, parent=["Town", "Town", "", ""])
    result = summarize(answers(200, weights=[6, 3, 1, 1]), text="text", themes=themes, k=6)
    document = result.to_dict()
    buses, parks = (percent(theme["share"]) for theme in document["themes"][1:3])
    said = document["findings"][0]["text"]
    assert said.startswith("The theme raised most is “Town” (roughly")
    assert said.endswith(f"It includes “Buses” (roughly {buses}) and “Parks” (roughly {parks}).")
    assert "include" not in document["findings"][1]["text"]


def test_a_few_posts_have_findings_too():
    found = summarize(crowd({"a": 3}), k=1).to_dict()["findings"]
    assert found[0]["text"].startswith("No theme stands out")

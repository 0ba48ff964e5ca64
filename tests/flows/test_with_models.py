import json
from functools import partial
from pathlib import Path

import pytest
from jobs import job_result
from language_models import part, proposed
from processes import computed, write_settled
from stand_ins import PROPOSAL, town

from fairsumm_lib import summarize
from fairsumm_lib.text.models.memo import cache_file


@pytest.mark.slow
def test_a_flow_agrees_with_the_library_and_forget_erases_the_answers(
    cli, result_of, read_by_models, monkeypatch, tmp_path, all_in_prefect
):
    def reply(_, prompt, *__):
        if "Themes, as" not in prompt:
            return proposed("Tax", "Buses", description="Zebra crossings")
        posts = part(prompt, "Posts")
        return json.dumps({at: [1 + len(text) % 2] for at, text in posts.items()})

    monkeypatch.setattr("fairsumm_lib.text.models.chat.Chat.__call__", reply)
    monkeypatch.setenv("FAIRSUMM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("OPENAI_BASE_URL", "http://me:hunter2@127.0.0.1:1/v1")
    posts = town(60)[["id", "area", "text"]]
    file = write_settled(posts, Path("posts/1.csv"))
    command = ["run", file, "--group", "area", "-k", 4, "--careful", "--llm", "tiny", "--proposal"]
    first = result_of(*command, PROPOSAL)
    options = {"group": "area", "k": 4, "careful": True, "llm": "tiny"}
    local = summarize(file, **options, proposal=PROPOSAL)
    assert all(first[key] == local.to_dict()[key] for key in ("proposal", "themes", "selected"))
    assert "Reasons against" in (held := all_in_prefect())
    assert "hunter2" not in held

    again = partial(job_result, file, store=".fairsumm", name="1", **options)
    assert computed(again(proposal=PROPOSAL)) == []
    assert computed(again(proposal="We should cut the tax"))[0] == "coding"
    assert b"Zebra" in cache_file().read_bytes()
    assert str(cache_file()) in cli("forget", "--post", posts.id[0], "--dry-run")[1]
    assert cache_file().exists()
    assert cli("forget", "--post", posts.id[0])[0] == 0
    assert not [file for file in cache_file().parent.iterdir() if b"Zebra" in file.read_bytes()]

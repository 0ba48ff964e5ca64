import pytest

from fairsumm_lib.settings.summary import SelectSettings
from fairsumm_lib.store.keys import cache_key


@pytest.mark.parametrize("folder", ["checkpoints", "checkpoints/data", "data", "."])
@pytest.mark.parametrize("name", ["word2id.json", "embedding.npz"])
def test_the_key_follows_the_files_that_weights_need(folder, name, tmp_path):
    (tmp_path / "checkpoints" / "data").mkdir(parents=True)
    (tmp_path / "data").mkdir()
    (weights := tmp_path / "checkpoints" / "rnn.pt").write_text("weights")
    keys = set()
    for content in ("one", "two", "one"):
        (tmp_path / folder / name).write_text(content)
        keys.add(cache_key("select", [SelectSettings(weights=weights)]))
    assert len(keys) == 2

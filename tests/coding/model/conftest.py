import pytest
from crowds import answers, codebook
from language_models import CODES, serving

from fairsumm_lib import summarize


@pytest.fixture
def model(monkeypatch):
    with serving(monkeypatch) as mock:
        yield mock


@pytest.fixture
def posts():
    return answers(60, points=(1,))


@pytest.fixture
def run(tmp_path, posts, prepared_once):
    def call(posts=posts, **options):
        usual = {"text": "text", "id": "id", "fairness": "none", "k": 4, "llm": "tiny"}
        themes = {} if "themes" in options else {"themes": codebook(tmp_path, CODES)}
        return summarize(posts, **usual | themes | options)

    return call

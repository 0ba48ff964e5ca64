"""The ways of real servers, each as a mock."""

import ssl
import subprocess

import pytest
from language_models import KEY, completion, serving
from processes import free_port

from fairsumm.cli.main import main
from fairsumm_lib.text.models import chat


def coded(result):
    return result.to_dict()["model_coding"]["coded"]


def test_ollama_and_mistral_get_the_limit_that_they_know_and_a_schema(model, run):
    refusal = 422, {"detail": [{"type": "extra_forbidden", "loc": ["max_completion_tokens"]}]}
    model.reply = lambda own, body: model.serve(own, body) if "max_tokens" in body else refusal
    assert coded(run()) == 60
    assert len(model.requests) == 3
    schemas = [body["response_format"]["json_schema"]["schema"] for *_, body in model.requests]
    assert sorted(len(schema["required"]) for schema in schemas) == [2, 22, 42]


def test_what_a_server_refuses_is_learned_once(model, run):
    refusals = {
        "max_tokens": "'max_tokens' is not supported with this model. Use 'max_completion_tokens'.",
        "temperature": "'temperature' does not support 0 with this model.",
        "response_format": "Bad request",
    }

    def reply(prompt, body):
        said = [(400, {"error": refusals[name]}) for name in refusals if name in body]
        return said[0] if said else model.serve(prompt, body)

    model.reply = reply
    assert coded(run()) == 60
    assert len(model.requests) == 3 + len(refusals)
    assert set(model.requests[-1][2]) == {"model", "messages", "max_completion_tokens"}


@pytest.mark.parametrize(
    "reply",
    [
        completion('{"1": [', "length"),
        completion(None, "length"),
        (400, {"error": "Could not finish because max_tokens or model output limit was reached."}),
    ],
)
def test_a_model_that_reasons_gets_more_room_from_then_on(model, run, reply):
    model.reply = lambda own, body: model.serve(own, body) if body["max_tokens"] > 8_000 else reply
    assert coded(run()) == 60
    assert len(model.requests) == 4


def test_a_prompt_that_the_server_cut_is_sent_again_in_halves(model, run, posts):
    def reply(prompt, body):
        if len(prompt) < 5_000:
            return model.serve(prompt, body)
        status, made_up = model.serve(prompt.replace("bus", "park"), body)
        return status, made_up | {"usage": {"prompt_tokens": 300}}

    model.reply = reply
    posts["text"] += [f" {number} {'and so on ' * 15}" for number in range(60)]
    assert (run().coded.themes == "Alpha").sum() == (posts.truth == "Buses").sum()


def test_it_slows_down_when_told_to(model, run):
    replies = [(429, {}, ("Retry-After", "7")), (503, {})]
    model.reply = lambda own, body: replies.pop(0) if replies else model.serve(own, body)
    assert coded(run()) == 60
    assert model.waits == [7, chat.RETRY_SECONDS[1]]


@pytest.mark.parametrize(
    ("reply", "status", "message"),
    [
        ((503, {}), 1, "keeps answering 503"),
        ((429, {}), 1, "Check your quota"),
        ((401, {"error": f"Wrong key {KEY}"}), 2, "Check OPENAI_API_KEY"),
        ((400, [{"error": {"message": "API key not valid."}}]), 2, "Check OPENAI_API_KEY"),
        ((404, {}), 2, "Check the model's name"),
        ((307, {}, ("Location", "/elsewhere")), 2, "gave no chat reply"),
        ((200, "<html>"), 2, "gave no chat reply"),
    ],
)
def test_a_lasting_fault_is_one_error_and_loses_no_reply(
    model, posts, prepared_once, tmp_path, capsys, reply, status, message
):
    posts[["text"]].to_csv(file := tmp_path / "posts.csv", index=False)
    model.reply = lambda own, body: reply if model.requests[1:] else model.serve(own, body)
    assert main(command := ["summarize", str(file), "--llm", "tiny"]) == status
    said = capsys.readouterr().err
    assert message in said
    assert KEY not in said
    model.reply = model.serve
    assert main(command) == 0
    assert model.prompts.count(model.prompts[0]) == 1


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("OPENAI_BASE_URL", "", "needs the server's address"),
        ("OPENAI_BASE_URL", "http://127.0.0.1:port/v1", "needs the server's address"),
        ("OPENAI_BASE_URL", f"http://me:{KEY}@127.0.0.1:PORT/v1", "does not answer"),
        ("OPENAI_API_KEY", f"{KEY}\n{KEY}", "Copy it again"),
    ],
)
def test_a_wrong_setting_is_one_error(
    model, sample, prepared_once, monkeypatch, capsys, variable, value, message
):
    monkeypatch.setenv(variable, value.replace("PORT", str(free_port())))
    assert main(["summarize", str(sample), "--group", "area", "--llm", "tiny"]) == 2
    said = capsys.readouterr().err
    assert message in said
    assert KEY not in said


@pytest.mark.slow
def test_a_private_authority_is_trusted_once_the_system_trusts_it(run, monkeypatch, tmp_path):
    """OpenSSL finds the system's store in a folder, by the hashes of the authorities' names."""
    make = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out ours.pem -subj /CN=Ours"
    make += " -addext subjectAltName=IP:127.0.0.1"
    for command in (make, "openssl rehash ."):
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "ours.pem", tmp_path / "key")
    with serving(monkeypatch, tls), pytest.raises(ValueError, match="this machine's trust store"):
        run()
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    with serving(monkeypatch, tls):
        assert coded(run()) == 60

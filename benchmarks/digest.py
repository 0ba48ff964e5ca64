"""Serves a job to a real SMTP server and a webhook, and checks that each slot is delivered once:
through a stray file, a failed delivery, a kill, and with --outage a Prefect server that is away.
"""

import argparse
import os
import re
import sys
import tempfile
import time
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

import pandas as pd
from inboxes import mailbox, webhook
from processes import FAIRSUMM, background, free_port, wait_for, write_settled

SAMPLE = Path(__file__).parents[1] / "data" / "comments.csv"


def drill(root: Path, every: int, outage: int) -> None:
    (root / "posts").mkdir()
    write_settled(pd.read_csv(SAMPLE), root / "posts" / "comments.csv")
    plain = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")}
    own = plain | {"PREFECT_HOME": str(root / "home"), "DO_NOT_TRACK": "1"}
    port, log = free_port(), root / "log"
    server = [FAIRSUMM, "serve", "--port", port]

    with mailbox() as mail, webhook() as hook:
        job = [FAIRSUMM, "serve", "posts", "--group", "area", "-k", 12, "--out", "digest"]
        job += ["--cron", f"* * * * * */{every}", "--notify", mail.url, "--notify", hook.url]

        def wait(more: int, what: str) -> None:
            wanted = len(mail.messages) + more
            wait_for(lambda: len(mail.messages) >= wanted, 600)
            print(f"{what}: {mail.messages[-1]['Subject']}", flush=True)

        def catch_up() -> None:
            moment = datetime.now(UTC)
            wait_for(lambda: not missing(moment), 900)

        def missing(until: datetime) -> list[datetime]:
            ends = [slot_of(message["message"]) for message in hook.messages]
            count = (until - min(ends)) // (step := timedelta(seconds=every)) + 1
            return sorted({min(ends) + step * n for n in range(count)} - set(ends))

        def slot_of(text: str) -> datetime:
            run = re.search(r"\d{8}T\d{6}Z-[0-9a-f]{8}", text)[0]
            return datetime.fromisoformat(
                pd.read_json(root / f".fairsumm/runs/posts/{run}/run.json", typ="series")["as_of"]
            )

        with background([*job, "--port", port], log, cwd=root, env=own) as serve:
            wait(1, "first slot")
            (root / "posts" / "notes.txt").write_text("Ask Sam about the export.")
            wait(2, "with a stray file")
            hook.refusing = True
            wait(1, "with the webhook down")
            wait_for(lambda: "DeliveryFailed" in log.read_text())
            hook.refusing = False
            catch_up()
            serve.kill()
        said = log.read_text()
        time.sleep(2 * every)
        with background([*job, "--port", port], log, cwd=root, env=own):
            catch_up()
            print("after a kill: caught up", flush=True)
        said += log.read_text()
        if outage:
            client = own | {"PREFECT_API_URL": f"http://127.0.0.1:{port}/api"}
            with background(server, root / "server", env=own) as first:
                wait_for(lambda: "Prefect UI" in (root / "server").read_text())
                with background([*job, "--catch-up", 50], log, cwd=root, env=client):
                    catch_up()
                    first.terminate()
                    time.sleep(outage)
                    with background(server, root / "server", env=own):
                        catch_up()
                        print(f"after {outage} s without a server: caught up", flush=True)
                        said += log.read_text()

    mails = [message.get_body(["html"]).get_content() for message in mail.messages]
    for name, texts in (("e-mail", mails), ("webhook", [m["message"] for m in hook.messages])):
        slots = Counter(map(slot_of, texts))
        print(f"{name}: {len(texts)} messages for {len(slots)} slots")
        if len(texts) != len(slots):
            sys.exit("A slot was delivered twice.")
    if "Traceback" in said or "hunter2" in said or "T0KEN" in said:
        sys.exit(f"The log has a traceback or a secret:\n{said}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=30, help="seconds between slots")
    parser.add_argument("--outage", type=int, default=0, help="seconds without a Prefect server")
    with tempfile.TemporaryDirectory() as folder:
        drill(Path(folder), **vars(parser.parse_args()))

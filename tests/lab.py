"""Start `bassym lab` on loopback. Run as a script, this checks an installed `bassym` command."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

fetch = build_opener(ProxyHandler({})).open


@contextmanager
def running_lab(command, home):
    """Yield the address and token that the server reports for itself."""
    places = ("RUNTIME_DIR", "CONFIG_DIR", "DATA_DIR")
    environment = os.environ | {f"JUPYTER_{name}": str(home / name) for name in places}
    log = home / "lab.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [
                *command,
                *("lab", "course", "--no-browser", "--allow-root", "--port=0"),
                "--LabApp.news_url=None",
                "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
                "--LabApp.extension_manager=readonly",
                "--LabApp.expose_app_in_browser=True",
            ],
            cwd=home,
            env=environment,
            stdout=output,
            stderr=output,
        )
    try:
        for _ in range(600):
            if "is running at" in log.read_text() or server.poll() is not None:
                break
            time.sleep(0.1)
        assert "is running at" in log.read_text(), log.read_text()
        report = json.loads(next(home.glob("RUNTIME_DIR/jpserver-*.json")).read_text())
        assert report["hostname"] == "localhost" and report["token"]
        yield report["url"], report["token"]
    finally:
        server.terminate()
        server.wait(30)


def check_installed(command):
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        table = subprocess.check_output([command, "reproduce", "--json", "--out", "out"], cwd=home)
        assert json.loads(table)[0]["agrees"] and (home / "out" / "figure4.png").exists()
        with running_lab([command], home) as (url, token):
            names = sorted(
                path.name for path in (Path(__file__).parents[1] / "notebooks").glob("*.ipynb")
            )
            listing = json.load(fetch(f"{url}api/contents?token={token}", timeout=30))
            assert sorted(entry["name"] for entry in listing["content"]) == names
            assert names[0] in fetch(f"{url}?token={token}", timeout=30).url
            try:
                fetch(f"{url}api/contents", timeout=30)
            except HTTPError as error:
                assert error.code == 403
            else:
                raise AssertionError("the server answered without its token")
    print("The installed bassym reproduces the paper and opens the course.")


if __name__ == "__main__":
    check_installed(sys.argv[1])

"""Start `bassym lab` on loopback. As a script, check `make lab` or a given `bassym` command."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

fetch = build_opener(ProxyHandler({})).open


ROOT = Path(__file__).resolve().parents[1]


def bassym_lab(*program):
    return lambda options: [*program, "lab", *options, "--allow-root"]


def make_lab(options):
    return ["make", "-C", ROOT, "lab", f"ARGS={' '.join(options)}"]


@contextmanager
def running_lab(command, home):
    """Run `command(options)`, and yield the address and token that the server reports."""
    places = ("RUNTIME_DIR", "CONFIG_DIR", "DATA_DIR")
    environment = os.environ | {f"JUPYTER_{name}": str(home / name) for name in places}
    options = [
        *(str(home / "course"), "--no-browser", "--port=0"),
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    log = home / "lab.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command(options),
            cwd=home,
            env=environment,
            stdout=output,
            stderr=output,
            process_group=0,
        )
    try:
        for _ in range(3000):
            if "is running at" in log.read_text() or server.poll() is not None:
                break
            time.sleep(0.1)
        assert "is running at" in log.read_text(), log.read_text()
        report = json.loads(next(home.glob("RUNTIME_DIR/jpserver-*.json")).read_text())
        assert report["hostname"] == "localhost"
        assert report["token"]
        yield report["url"], report["token"]
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGTERM)
        try:
            server.wait(10)
        except subprocess.TimeoutExpired:  # Jupyter can hang on a kernel that it is starting.
            os.killpg(server.pid, signal.SIGKILL)
            server.wait()


def check_lab(command, home):
    with running_lab(command, home) as (url, token):
        names = sorted(path.name for path in ROOT.glob("notebooks/*.ipynb"))
        listing = json.load(fetch(f"{url}api/contents?token={token}", timeout=30))
        assert sorted(entry["name"] for entry in listing["content"]) == names
        assert names[0] in fetch(f"{url}?token={token}", timeout=30).url
        try:
            fetch(f"{url}api/contents", timeout=30)
        except HTTPError as error:
            assert error.code == 403
        else:
            raise AssertionError("the server answered without its token")
    print("JupyterLab opened on the first lesson.")


def check_reproduce(program, home):
    table = subprocess.check_output([program, "reproduce", "--json", "--out", "out"], cwd=home)
    assert json.loads(table)[0]["agrees"]
    assert (home / "out" / "figure4.png").exists()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if sys.argv[1:]:
            check_reproduce(sys.argv[1], Path(folder))
        check_lab(bassym_lab(sys.argv[1]) if sys.argv[1:] else make_lab, Path(folder))

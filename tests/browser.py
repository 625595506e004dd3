"""Runs the binary that HARNESS names, and opens its pages in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

FLAGS = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-quic"]
FLAGS += ["--disable-component-update", "--disable-sync", "--virtual-time-budget=20000"]
# Chromium opens no window as narrow as a phone, so the page goes into a frame.
HOST = """<!DOCTYPE html><meta charset="utf-8"><body><script>
const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
const show = (found) => document.body.replaceChildren(`FOUND${JSON.stringify(found)}END`);
const probe = (frame) => (async (document) => { %s })(frame.contentDocument).catch(String).then(show);
</script><iframe width="%d" height="800" onload="probe(this)" srcdoc="%s"></iframe></body>"""


def harness(folder: Path, *arguments: str) -> str:
    command = [str(Path(os.environ["HARNESS"]).resolve()), *arguments]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


def evaluate(page: Path, script: str, width: int = 1280) -> Any:
    """What `script` returns, with `document` standing for the page in a window of that width."""
    host = page.with_name("host.html")
    host.write_text(HOST % (script, width, html.escape(page.read_text(encoding="utf-8"))), encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    browser = [shutil.which("chromium") or "chromium-browser", f"--user-data-dir={page.with_name('profile')}"]
    command = [*browser, *FLAGS, *as_root, "--dump-dom", host.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    return json.loads(html.unescape(re.findall("<body>FOUND(.*)END", dom)[0]))

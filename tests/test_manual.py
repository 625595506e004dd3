"""The manual's commands run as they are printed, and its links lead somewhere. HARNESS names the binary."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", ROOT / "results/reference/README.md", *sorted(ROOT.glob("docs/*.md"))]
CODE = re.compile(r"^```(\S*)\n(.*?)^```", flags=re.DOTALL | re.MULTILINE)


def commands(page: str) -> list[str]:
    """Those of the harness. CI itself types the ones that build and install it."""
    blocks = [block for language, block in CODE.findall((ROOT / page).read_text()) if language == "sh"]
    lines = "".join(blocks).replace("\\\n", "").splitlines()
    return [line.partition("  #")[0].rstrip() for line in lines if line.startswith("harness ")]


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", CODE.sub("", page.read_text()), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class ManualTest(unittest.TestCase):
    def test_the_commands_run_in_a_new_study(self):
        pages = ["README.md", "docs/configs.md", "docs/graph-files.md", "docs/traces.md", "docs/worst-case.md"]
        self.assertEqual([page for page in pages if not commands(page)], [])
        distinct = dict.fromkeys(line for page in pages for line in commands(page))
        # One searches for a counterexample, and exits with 1 since it finds one.
        lines = [f"{line}; test $? = 1" if "--smallest" in line else line for line in distinct]
        script = 'harness() { "$HARNESS" "$@"; }\n' + "".join(f"{line} || exit\n" for line in lines)
        environment = os.environ | {"HARNESS": str(Path(os.environ["HARNESS"]).resolve())}
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(
                ["bash", "-xc", script], cwd=folder, env=environment, capture_output=True, text=True, check=False
            )
            self.assertEqual(done.returncode, 0, done.stderr[-2000:])
            for name in ("wins.tex", "time-by-network.pdf"):
                self.assertTrue(Path(folder, "study/paper", name).is_file(), name)

    def test_every_link_leads_to_a_file_and_a_heading(self):
        for page in PAGES:
            links = re.findall(r'(?:\]\(|src=")([^)"]+)', CODE.sub("", page.read_text()))
            self.assertTrue(links, page)
            for link in (link for link in links if not link.startswith("https://")):
                with self.subTest(page=page.name, link=link):
                    path, _, anchor = link.partition("#")
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))

"""Follows the tutorial and the README word for word, and every link of the manual."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

MAGPIE = Path(os.environ["MAGPIE"])
SOURCE = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"```(\w*)\n(.*?)```", re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


class ManualTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="magpie-test-")))

    def type_in(self, commands):
        environment = {**os.environ, "PATH": f"{MAGPIE.parent}:{os.environ['PATH']}"}
        done = subprocess.run(["bash", "-ec", commands], cwd=self.folder, env=environment, text=True, timeout=300,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, 0, commands + done.stdout)
        return done.stdout

    def test_the_tutorial_shows_what_it_says(self):
        page = (SOURCE / "docs/tutorial.md").read_text()
        screen = ""
        for kind, block in BLOCK.findall(page):
            if kind == "sh":
                screen += self.type_in(block)
            else:
                (self.folder / block.split()[1]).write_text(block)
        quoted = ["the store is too small to bridge the dark", "8 of 8 reporters", "on every seed is pb-470mf",
                  "on every seed is 30cm2", "sustainable", "0 failed, 0 broke", "reporter 8 of 8 reporters"]
        for phrase in quoted:
            self.assertIn(f"`{phrase}`", page)
        self.assertRegex(screen, "(?s)" + ".*".join(quoted))
        service = json.loads((self.folder / "first/summary.json").read_text())["service"]
        self.assertEqual(round(1 / service["yield"]), 2)
        self.assertEqual(len(list(self.folder.glob("*.hex"))), 9)

    def test_the_readme_shows_the_demos_own_answer(self):
        blocks = dict(BLOCK.findall((SOURCE / "README.md").read_text()))
        office = SOURCE / "deploy/examples/office/board.yaml"
        self.assertIn(str(office.relative_to(SOURCE)), (SOURCE / "dev").read_text())
        for line in blocks["yaml"].splitlines():
            self.assertIn(line, office.read_text().splitlines())
        screen = self.type_in(f"magpie run '{office}' --out demo")
        for line in blocks["text"].splitlines():
            self.assertIn(line, screen)

    def test_every_link_leads_somewhere_and_every_page_is_listed(self):
        pages = sorted((SOURCE / "docs").glob("*.md"))
        for page in [SOURCE / "README.md", *pages]:
            for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
                with self.subTest(page=page.name, link=f"{file}#{anchor}"):
                    target = page.parent / file if file else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))
        for page in pages:
            self.assertIn(f"(docs/{page.name})", (SOURCE / "README.md").read_text())


if __name__ == "__main__":
    unittest.main()

"""Follows docs/own-firmware.md word for word."""

import json
import os
import re
import unittest

from workbench import MAGPIE, SOURCE, Workbench


class TutorialTest(Workbench):
    def apply(self, diff):
        lines = diff.splitlines(keepends=True)
        before, after = ("".join(line[1:] for line in lines if line[0] in marks) for marks in (" -", " +"))
        source = (self.folder / "protocol.c").read_text()
        self.assertEqual(source.count(before), 1, before)
        (self.folder / "protocol.c").write_text(source.replace(before, after))

    def type_in(self, line):
        if line.startswith("cd "):
            self.folder /= line.split()[1]
            return ""
        status = re.search(r"# status (\d)", line)
        environment = {**os.environ, "PATH": f"{MAGPIE.parent}:{os.environ['PATH']}"}
        return self.call("bash", "-c", line, status=int(status[1]) if status else 0, env=environment)

    def test_it_leads_to_a_bug_and_its_cure(self):
        page = (SOURCE / "docs/own-firmware.md").read_text()
        screen = ""
        for kind, block in re.findall(r"```(sh|diff)\n(.*?)```", page, re.DOTALL):
            if kind == "diff":
                self.apply(block)
            else:
                screen += "".join(map(self.type_in, block.splitlines()))
        story = ["Yield +100.00%", "Yield +100.00%", "the assertion", "With 1 of", "kind: rtc_loss", r"sequence = 1,", "0 failed, 0 broke"]
        self.assertRegex(screen, "(?s)" + ".*".join(story))
        self.assertGreater(json.loads((self.folder / "results/summary.json").read_text())["flash"]["bytes"], 0)
        self.assertTrue((self.folder / "reporter-7.hex").exists())


if __name__ == "__main__":
    unittest.main()

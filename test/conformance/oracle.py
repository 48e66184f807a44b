"""Runs the igt_doc.py of the checkout given first, with its four known bugs put right from outside."""

import glob
import os
import runpy
import sys

scripts = os.path.join(sys.argv.pop(1), "scripts")
sys.path.insert(0, scripts)

from test_list import TestList

unsorted_glob = glob.glob
glob.glob = lambda pattern: sorted(unsorted_glob(pattern))

repeating_subtests = TestList.get_subtests


def subtests_once(self, *args, **kwargs):
    # The script adds all names so far after each file, so the last round holds every name, sorted.
    groups = repeating_subtests(self, *args, **kwargs)
    return {value: list(dict.fromkeys(names[::-1]))[::-1] for value, names in groups.items()}


def show_subtests(self, field):
    # Only when it splits values does the script keep every name, so it gets a separator that never matches.
    groups = self.get_subtests(field, "(?!)")
    for value in sorted(groups):
        if field and groups[value]:
            print(f"{value or 'not defined'}:")
        for name in sorted(groups[value]):
            print(f"  {name}" if field else name)


def option(flag):
    return sys.argv[sys.argv.index(flag) + 1]


TestList.get_subtests = subtests_once
TestList.show_subtests = show_subtests

if "--gen-testlist" in sys.argv:
    TestList(option("--config")).gen_testlist(option("--gen-testlist"), option("--sort-field"))
else:
    runpy.run_path(os.path.join(scripts, "igt_doc.py"), run_name="__main__")

"""Runs the igt_doc.py of the checkout given first once for each line of input, and prints why it failed, or null.

A line is a JSON list of command lines. One process serves them all, since starting Python costs more than a run.
"""

import contextlib
import io
import json
import os
import re
import sys

sys.path.insert(0, os.path.join(sys.argv[1], "scripts"))
import igt_doc

# Every run compiles the same list entries again.
re._MAXCACHE = 100000


def failure(command_lines):
    for flags in command_lines:
        sys.argv = ["igt_doc.py", *flags]
        printed = io.StringIO()
        try:
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
                igt_doc.main()
        except SystemExit as stop:
            if stop.code:
                return next(iter(re.findall("ERROR.*", printed.getvalue())), str(stop.code))
        except Exception as error:
            return repr(error)
    return None


for line in sys.stdin:
    print(json.dumps(failure(json.loads(line))), flush=True)

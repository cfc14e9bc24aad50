"""Another program talks to the REPL through pipes, and waits for each answer."""

import os
import select
import subprocess
import sys
import time

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="select takes only sockets there")


def test_each_statement_is_answered_while_the_input_is_still_open():
    arguments = [sys.executable, "-m", "funlog", "-f", ROOT / "examples" / "sort.fl"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, cwd=ROOT) as repl:

        def ask(text):
            repl.stdin.write(text.encode())
            assert select.select([repl.stdout], [], [], 60)[0], "no answer"
            return os.read(repl.stdout.fileno(), 1000).decode().strip()

        assert ask("apply sort to [2, 1]\n") == "[1, 2]"
        repl.stdin.write(b"apply sort to [3,\n")
        time.sleep(0.2)  # a pause does not end a statement that is unfinished
        assert ask("    1, 2]\n") == "[1, 2, 3]"
        assert ask("next\n") == "[1, 3, 2]"
        repl.stdin.write(b"quit\n")
        assert repl.wait(60) == 0

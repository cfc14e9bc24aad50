"""The REPL as a user meets it: through a pseudo-terminal."""

import os
import sys

import pytest

from tests.support import ROOT

pexpect = pytest.importorskip("pexpect")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")

UP = "\x1b[A"
READING = "\x1b[?2004h"  # the editor turns bracketed paste on when it begins to read a statement
DONE_READING = "\x1b[?2004l"


class Terminal:
    def __init__(self, folder, *arguments):
        self.prompt = f"{arguments[0] if arguments else 'funlog'}>"
        environment = {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "NO_COLOR": "1", "PYTHONPATH": str(ROOT)}
        environment = {**os.environ, **environment, "XDG_STATE_HOME": str(folder)}
        self.child = pexpect.spawn(
            sys.executable, ["-m", "funlog", *arguments], cwd=folder, env=environment, encoding="utf-8", timeout=60
        )
        self.output()

    def output(self):
        """What is printed before the next prompt."""
        self.child.expect_exact(READING)
        printed = self.child.before
        self.child.expect_exact(self.prompt)
        return printed.rpartition(DONE_READING)[2].partition("\x1b[?12l")[0].replace("\r", "")

    def enter(self, keys):
        self.child.send(keys + "\r")
        return self.output()

    def complete(self, keys, expected):
        self.child.send(keys + "\t")
        self.child.expect_exact(expected)

    def leave(self):
        self.child.sendeof()
        self.child.expect(pexpect.EOF)
        self.child.close()
        return self.child.exitstatus


@pytest.fixture
def terminal(tmp_path):
    opened = Terminal(tmp_path)
    yield opened
    opened.child.close(force=True)


def test_statements_next_errors_and_the_stepper(terminal):
    terminal.enter("rule pick: [___, x_, ___] :>\rf(x)")
    assert terminal.enter("apply pick to [a,\rb]") == "f(a)\n"
    assert terminal.enter("next") == "f(b)\n"
    assert "did you mean pick" in terminal.enter("apply pik to a")
    assert "never closed" in terminal.enter("apply pick to [a\r")
    assert "2." in terminal.enter("step pick on [a, b]")
    assert terminal.enter("2").startswith("f(b)\n")
    assert terminal.enter("back").startswith("[a, b]\n")
    assert terminal.leave() == 0


def test_ctrl_c_returns_to_the_prompt(terminal):
    terminal.child.send("apply Exhaust((n_ :> n + 1)) to 0\r")
    terminal.child.expect(r"[\d,]+ steps")
    terminal.child.sendintr()
    terminal.child.expect_exact("interrupted")
    terminal.output()
    terminal.child.send("half a line\x03")
    terminal.output()
    assert terminal.enter("apply Id to alive") == "alive\n"


def test_completion_reload_and_history(terminal, tmp_path):
    (tmp_path / "greetings.fl").write_text("rule welcome: x_ :> hello(x)")
    terminal.complete("load gre", "etings.fl")
    terminal.enter("")
    terminal.complete("apply wel", "come")
    assert terminal.enter(" to you") == "hello(you)\n"
    (tmp_path / "greetings.fl").write_text("rule welcome: x_ :> servus(x)")
    terminal.enter("reload")
    assert terminal.enter(UP + UP) == "servus(you)\n"
    terminal.enter("apply Id to remembered")
    terminal.leave()

    again = Terminal(tmp_path)
    assert again.enter(UP) == "remembered\n"
    again.leave()


def test_a_dumb_terminal_gets_no_escape_codes(tmp_path):
    environment = {**os.environ, "TERM": "dumb", "PYTHONPATH": str(ROOT), "XDG_STATE_HOME": str(tmp_path)}
    child = pexpect.spawn(sys.executable, ["-m", "funlog"], env=environment, encoding="utf-8", timeout=60)
    child.expect_exact("funlog> ")
    child.send("apply (n_ :> n * 6) to\r7\rquit\r")
    child.expect(pexpect.EOF)
    assert "\n42" in child.before
    assert "\x1b" not in child.before


def test_the_prompt_for_markov_algorithms(tmp_path):
    terminal = Terminal(tmp_path, "markov")
    assert "(SWAP)" in terminal.enter("MARKOV (SWAP (QVAR (A B)\r1 ((B A) (A B))))")
    terminal.complete("SW", "AP")
    assert "(A B B)" in terminal.enter(" ((B B A))")
    terminal.enter("loop [qvar[a];\r1: a -> a]")
    terminal.enter("set max-steps 9")
    assert "limit of 9 steps" in terminal.enter("loop (a)")
    assert terminal.leave() == 0
    assert "loop (a)" in (tmp_path / "funlog" / "markov-history").read_text()

"""What concerns the whole interpreter: Ctrl-C, the GIL, stacks, imports, and the command."""

import shlex
import signal
import subprocess
import sys
import time

import pytest

import valency
from conftest import COMMAND, CORPUS, command, script

# Counting its analyses would take many minutes.
ENDLESS = """
import itertools, os, signal, threading, time, valency
rules = "\\n".join(f"N{a} -> N{b} N{c} | 'a'" for a, b, c in itertools.product(range(4), repeat=3))
grammar = valency.Grammar.from_text("cfg", rules)
words, limits = ["a"] * 900, {"max_work": 10**13}
"""


def output_of(source: str) -> str:
    with script(source) as child:
        try:
            out, errors = child.communicate(timeout=120)
        finally:
            child.kill()
    assert child.returncode == 0, errors
    return out


@pytest.mark.parametrize(
    "work",
    [
        "grammar.parse(words, **limits)",
        "grammar.parse(words, engine='paper', **limits)",
        "list(grammar.parse_corpus([words] * 9, **limits))",
        "grammar.parse_corpus(itertools.repeat(['a'])).to_pandas()",
        "valency.compare([words] * 9, grammars=[grammar], **limits)",
        "valency.complexity(grammar, [words] * 9, **limits)",
    ],
)
def test_ctrl_c_stops_the_work_and_not_the_interpreter(work: str) -> None:
    # The timer is a Python thread, so it also shows that the GIL is free.
    source = f"""{ENDLESS}
{"import pandas" if "pandas" in work else ""}
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {work}
except KeyboardInterrupt:
    time.sleep(1)
    before = time.process_time()
    time.sleep(0.5)
    print("idle" if time.process_time() - before < 0.05 else "busy", grammar.parse(["a", "a"], **limits).count)
"""
    assert output_of(source) == "idle 16\n"


def test_a_small_stack_is_enough_for_a_deep_tree() -> None:
    source = """
import pickle, threading, valency
def work():
    chain = "\\n".join(f"N{n} -> N{n + 1}" for n in range(3900))
    analysis = valency.Grammar.from_text("cfg", chain + "\\nN3900 -> 'a'").parse(["a"], trees=1).analyses[0]
    print(pickle.loads(pickle.dumps(analysis)) == analysis, "N3900" in analysis.to_svg(), "N3900" in analysis.to_tikz())
    try:
        valency.Grammar.from_text("dg", "%start V\\nV(" + "(" * 100_000)
    except valency.GrammarError as error:
        print(error.line)
threading.stack_size(128 << 10)
threading.Thread(target=work).start()
"""
    assert output_of(source) == "True True True\n2\n"


def test_a_corpus_may_be_cut_short_while_it_is_read() -> None:
    source = """
import os, pathlib, valency
pathlib.Path("long.txt").write_text("fish fish\\n" * 3_000_000)
rows = iter(valency.Grammar.from_text("cfg", "S -> 'eel'").parse_corpus("long.txt", threads=1))
next(rows)
os.truncate("long.txt", 0)
print(sum(1 for _ in zip(rows, range(50_000))))
"""
    assert output_of(source) == "50000\n"


def test_pandas_and_nltk_are_optional() -> None:
    source = f"""
import sys
sys.modules.update(pandas=None, nltk=None, conllu=None, numpy=None)
import valency
rows = valency.Grammar.load("grammars/english.dg").parse_corpus({CORPUS!r})
print(sum(row["gold"] for row in rows))
try:
    rows.to_pandas()
except ImportError as error:
    print(error)
"""
    assert output_of(source) == "25\nthis needs the package pandas: pip install pandas\n"


def test_the_command_has_its_version_and_its_exit_statuses() -> None:
    assert command("--version") == f"valency {valency.__version__}\n"
    for status, arguments in [(0, "check grammars/english.dg"), (1, f"check {CORPUS}"), (2, "parse a b"), (2, "--no")]:
        for program in ([COMMAND], [sys.executable, "-m", "valency"]):
            assert subprocess.run([*program, *arguments.split()], capture_output=True).returncode == status


def test_the_command_dies_of_ctrl_c() -> None:
    with subprocess.Popen(
        [COMMAND, "parse", "grammars/english.dg", "-"],
        stdin=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # A test runner in the background ignores the signal, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        time.sleep(1)
        child.send_signal(signal.SIGINT)
        assert child.wait(30) == -signal.SIGINT


def test_a_slurm_job_runs_the_command_and_not_the_interpreter() -> None:
    arguments = ["parse", "grammars/english.dg", CORPUS, "-o", "run", "--slurm=2", "--print-script"]
    for program in ([COMMAND], [sys.executable, "-m", "valency"]):
        text = subprocess.run([*program, *arguments], capture_output=True, text=True, check=True).stdout
        assert [shlex.split(line) for line in text.splitlines() if line.startswith("valency=")] == [
            [f"valency={COMMAND}"]
        ]

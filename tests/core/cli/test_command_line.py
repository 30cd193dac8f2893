import csv
import io
import json
import os
import signal
import subprocess
import sys
from fractions import Fraction
from random import Random
from xml.etree import ElementTree

import pytest

import refimpl
from refimpl import RefimplError
from refimpl.cli import console
from refimpl.context import Context
from refimpl.drawing.canvas import text_width
from refimpl.output import write_tsv
from refimpl.running import registry
from support import ON_PYPY, ROOT, cli, solve_case

WORKED = ROOT / "examples/ten-gene-trees.nwk"
PROBLEMS = registry.names(registry.PROBLEMS)
SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("problem", PROBLEMS)
def test_help_has_an_example_that_runs(problem, monkeypatch):
    monkeypatch.chdir(ROOT)
    example = registry.problem(problem).example
    assert example in cli("--help").out
    assert example in cli("run", problem, "--help").out
    assert cli("check", problem, "--help").status == 0
    assert cli(*example.split()[1:]).status == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["chek"], "did you mean 'check'"),
        (["run"], "needs a problem"),
        (["run", "supertre", WORKED], "did you mean 'supertree'"),
        (["run", "supertree", WORKED, "--algorithm", "eddp"], "did you mean 'ed-dp'"),
        (["run", "supertree", WORKED, "--dupcost", 2], "did you mean '--dup-cost'"),
        (["run", "supertree", WORKED, "--transfer-cost", 2], "needs --model dtl"),
        (["run", "supertree", WORKED, "--dup-cost", "two"], "--dup-cost: 'two' is not a number"),
        (["run", "supertree", WORKED, "--dup-cost=1/0"], "is not a number"),
        (["run", "supertree", WORKED, "--losses", "all"], "root, lca, pruned"),
        (["run", "supertree", WORKED, "--jobs", 0], "at least 1"),
        (["run", "supertree", WORKED, "--algorithm", "search", "--trace"], "needs --algorithm"),
        (["run", "supertree", "missing.nwk"], "missing.nwk: cannot be read"),
        (["run", "supertree", WORKED, "-o", "no/such/folder"], "folder does not exist"),
        (["run", "supertree", WORKED, "-o", WORKED], "it is an input"),
        (["run", "reconcile", WORKED], "--species is required"),
        (["simulate", "reconcile"], "has no 'simulate'"),
    ],
)
def test_bad_usage_is_one_clear_line(words, message):
    run = cli(*words)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


def test_the_command_and_the_function_agree():
    run = cli("--format", "json", "run", "supertree", "--dup-cost", "1/3", WORKED, "--seed=3")
    trees = refimpl.read_trees(WORKED)
    for genes in (WORKED, str(WORKED), WORKED.read_text(), trees, iter(trees)):
        assert (
            refimpl.run("supertree", genes, dup_cost=Fraction(1, 3), seed=3).to_json() == run.json
        )
    assert cli("list", "--format", "json").json == refimpl.list_plugins()
    assert cli("show", WORKED, "--format", "json").json == refimpl.show(WORKED)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("good")
    monkeypatch.setattr(os, "fsync", disk_full)
    assert "No space" in cli("run", "supertree", WORKED, "-o", tmp_path / "out").err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "good")]


def test_names_are_not_formulas_in_a_table():
    text = write_tsv([["=1+1", "@x", "-a", 'a\t"b', -3, Fraction(7, 2), Fraction(1, 3), None]])
    cells = next(csv.reader(io.StringIO(text), delimiter="\t"))
    assert cells == ["'=1+1", "'@x", "'-a", 'a\t"b', "-3", "3.5", "1/3", "NA"]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("size", [1, 3, 5, 9])
def test_labels_of_a_picture_stay_inside_it_and_apart(problem, size):
    result = solve_case(registry.problem(problem).generate(Random(size), size))
    picture = ElementTree.fromstring(result.render("svg"))
    boxes, pending = [], [(picture, 0.0, 0.0)]
    for element, left, top in pending:
        for child in element:
            if child.tag == SVG + "g":
                x, y = map(float, child.get("transform")[10:-1].split())
                pending.append((child, left + x, top + y))
            elif child.tag == SVG + "text":
                width = text_width(child.text)
                share = {"start": 0, "middle": 0.5, "end": 1}[child.get("text-anchor")]
                x = left + float(child.get("x")) - share * width
                boxes.append((x, x + width, top + float(child.get("y"))))
    assert len(boxes) > 2
    for index, (start, end, y) in enumerate(boxes):
        assert start > -12 and end < int(picture.get("width")) and y < int(picture.get("height"))
        assert not any(
            start < b and a < end and abs(y - other) < 12 for a, b, other in boxes[:index]
        )
    page = result.render("html")
    assert "<svg" in page and "src=" not in page and "href=" not in page


HOSTILE = '<script>&"=x'


@pytest.mark.parametrize(
    ("problem", "text", "options"),
    [
        ("supertree", "(('@',b),c);", {}),
        ("reconcile", "(('@',c),b);", {"species": "(('@',b),c);"}),
        ("maf", "(('@',b),c); (('@',c),b);", {}),
        ("transform", ">@\n1 2 |\n>b\n2 1 |\n", {}),
        ("ancestors", ">@\n1 2 |\n>b\n2 1 |\n", {"tree": "('@',b);"}),
    ],
)
def test_labels_stay_text_in_markup(problem, text, options):
    options = {key: value.replace("@", HOSTILE) for key, value in options.items()}
    result = refimpl.run(problem, text.replace("@", HOSTILE), **options)
    assert "<script" not in result.render("html")
    for format in ["svg", *["recphyloxml"] * (problem == "reconcile")]:
        assert HOSTILE in "".join(ElementTree.fromstring(result.render(format).encode()).itertext())


def test_a_long_job_on_cpython_hints_at_pypy_once(monkeypatch):
    monkeypatch.setattr(console, "LONG_JOB_SECONDS", 0.001)
    run = cli("run", "supertree", "((a,b),(c,(d,(e,f))));", "--algorithm", "brute")
    assert run.err.count("PyPy") == (not ON_PYPY)


def test_ctrl_c_on_a_terminal_shows_progress_and_gives_the_best_tree(tmp_path):
    genes = tmp_path / "genes.nwk"
    cli("simulate", "supertree", "--leaves", 60, "--trees", 30, "-o", genes)
    ours, theirs = os.openpty()
    words = ["run", "supertree", genes, "--effort", "100000", "--format", "json"]
    with subprocess.Popen(
        [sys.executable, "-m", "refimpl", *words], stdout=subprocess.PIPE, stderr=theirs
    ) as child:
        os.close(theirs)
        shown = b""
        while b"best cost" not in shown:
            shown += os.read(ours, 1000)
        child.send_signal(signal.SIGINT)
        answer = json.load(child.stdout)
    os.close(ours)
    assert child.returncode == 0
    assert refimpl.run("reconcile", genes, species=answer["tree"]).cost == answer["cost"]


def test_an_output_name_that_promises_another_format(tmp_path):
    assert "add --format svg" in cli("run", "supertree", "(a,b);", "-o", tmp_path / "tree.svg").err


def test_a_batch_cut_short_says_how_far_it_got():
    def item(shared, number, context):
        context.interrupted = number == 2
        context.check_time()

    with pytest.raises(RefimplError, match="2 of 5 families were done"):
        Context().map(item, None, range(5), "families")


def test_the_common_options_are_parsed_in_python_too():
    assert refimpl.run("supertree", "(a,b);", time_limit="5", seed="1").optimal
    with pytest.raises(RefimplError, match="--jobs"):
        refimpl.run("supertree", "(a,b);", jobs=0)

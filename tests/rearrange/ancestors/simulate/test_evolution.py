from collections import Counter

import pytest

import refimpl
from rearrange.cases import PROBLEM
from refimpl.reader import Reader
from refimpl.structure import Chromosome, Structure
from refimpl_rearrange import reconstruct_ancestors, transform_genomes
from support import checked, cli


def test_the_simulator_writes_an_instance_and_a_valid_answer(tmp_path):
    genomes, tree, truth = (tmp_path / name for name in ("genomes", "tree", "truth"))
    words = ["--markers", 20, "--chromosomes", 3, "--events", 3, "--indel-rate", "1/4"]
    words += ["--tree-out", tree, "--ancestors-out", truth]
    assert cli("simulate", "ancestors", *words, "-o", genomes).status == 0
    assert cli("simulate", "ancestors", *words).out == genomes.read_text()
    assert cli("simulate", "ancestors", *words[:8], "--seed", 1).out != genomes.read_text()
    result = checked(reconstruct_ancestors(genomes, tree, model="dcj", start=truth, restarts=0))
    answer = PROBLEM.read_answer(result.instance, Reader().source(truth))
    assert 0 < result.cost <= PROBLEM.check(result.instance, answer) <= 3 * 14


def test_the_events_come_in_their_stated_shares():
    record = refimpl.simulate(
        "ancestors", leaves=40, markers=300, chromosomes=30, events=20, indel_rate="1/5"
    )
    found = Counter(event for branch in record["history"] for event in branch["events"])
    shares = {kind: count / (78 * 20) for kind, count in found.items()}
    expected = {"inversion": 0.51, "translocation": 0.14, "fusion": 0.08, "fission": 0.07}
    assert shares == pytest.approx({**expected, "insertion": 0.1, "deletion": 0.1}, abs=0.035)


@pytest.mark.parametrize("circular", [False, True])
def test_each_genome_is_its_parent_after_the_events(circular):
    options = {"leaves": 12, "markers": 400, "chromosomes": 4, "events": 2, "circular": circular}
    record = refimpl.simulate("ancestors", **options)
    genomes = {
        genome["name"]: Structure(
            tuple(Chromosome(tuple(c["markers"]), c["circular"]) for c in genome["chromosomes"])
        )
        for genome in record["genomes"] + record["ancestors"]
    }
    pairs = [[genomes[branch[end]] for end in ("parent", "child")] for branch in record["history"]]
    distances = [transform_genomes(pair, model="dcj").cost for pair in pairs]
    assert max(distances) == 2 and distances.count(2) >= 0.9 * len(pairs)

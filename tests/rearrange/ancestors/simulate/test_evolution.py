from rearrange.cases import PROBLEM
from refimpl.reader import Reader
from refimpl_rearrange import reconstruct_ancestors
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

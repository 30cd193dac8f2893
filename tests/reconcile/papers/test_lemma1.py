from hypothesis import given

from refimpl.strategies import gene_families
from refimpl_reconcile import reconcile
from refimpl_reconcile.papers.lemma1 import duplications, embedding, losses


@given(gene_families(max_species=7, max_families=1, max_genes=9))
def test_the_fast_version_finds_the_papers_embedding(case):
    species, (genes,) = case
    h = embedding(genes, species)
    found = reconcile(genes, species, algorithm="lemma1").solution
    assert [(step.branch, step.kind == "duplication") for step in found.families[0].steps] == h
    assert (found.duplications, found.losses) == (duplications(h), losses(genes, species, h))


@given(gene_families(max_species=4, max_families=1, max_genes=5))
def test_it_is_the_only_optimum(case):
    species, (genes,) = case
    h = embedding(genes, species)
    result = reconcile(genes, species, algorithm="brute", count=True, dup_cost=3)
    assert result.cost == 3 * duplications(h) + losses(genes, species, h)
    assert result.solution.families[0].count == 1

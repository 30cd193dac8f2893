"""What the tests of this plugin share."""

from refimpl.running import registry
from support import ROOT

PROBLEM = registry.problem("ancestors")
SIX = ROOT / "examples/six-structures.unimog", ROOT / "examples/six-structures.nwk"

THREE = ">a\n1 2 3 |\n>b b\n1 -2 3 )\n>=c\n1 | 3 |\n"


def single_copy_case(problem, random, size):
    """A random case whose options can be replaced, since no marker is repeated in it."""
    while (case := registry.problem(problem).generate(random, size)).options.get("match_repeats"):
        pass
    return case

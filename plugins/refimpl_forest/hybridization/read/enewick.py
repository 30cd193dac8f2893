"""Extended Newick, as Dendroscope, PhyloNet, PhyloNetworks and IcyTree have it (rule H3)."""

from __future__ import annotations

import re
from graphlib import CycleError, TopologicalSorter

from refimpl.errors import MalformedError, RuleError
from refimpl.reader import Source
from refimpl_forest.hybridization.solution import Network

_QUOTED = "'(?:[^']|'')*'|" + '"(?:[^"]|"")*"'
_TOKEN = re.compile(rf"""\[[^\]]*\]|(?m:^[ \t]*#[ a-z].*)|{_QUOTED}|[(),;]|[^\[(),;'"\n]+|\n|.""")
_TAG = re.compile(r"#+([A-Za-z]*\d+)")


def has_hybrid_tag(source: Source) -> bool:
    return any(_TAG.search(token) for _, token in _tokens(source) if token[0] not in "'\"")


def _tokens(source: Source) -> list[tuple[int, str]]:
    """Those of the first network, without comments and whatever stands before it."""
    found = [(match.start(), match[0]) for match in _TOKEN.finditer(source.text)]
    found = [
        (at, text) for at, text in found if not re.match(r"\[.*\]|\s*#[ a-z]|\s*$", text, re.S)
    ]
    texts = [text for _, text in found]
    start = texts.index("(") if "(" in texts else 0
    return found[start : texts.index(";", start) if ";" in texts[start:] else None]


def read_network(source: Source) -> Network:
    children: list[list[int]] = []
    labels: list[str] = []
    tagged: dict[str, int] = {}
    open_lists: list[list[int]] = [[]]
    below: list[int] = []
    words: list[str] = []
    for at, token in [*_tokens(source), (len(source.text), ";")]:
        is_misplaced = (
            bool(words or below) if token == "(" else (len(open_lists) > 1) == (token == ";")
        )
        if token not in tuple("(),;"):
            words.append(token)
        elif is_misplaced:
            cause = f"not extended Newick: {token!r} does not fit the parentheses"
            raise MalformedError(cause, source.place(at))
        elif token == "(":
            open_lists.append([])
        else:
            label, tag = _label_and_tag(words)
            node = tagged.setdefault(tag, len(labels)) if tag else len(labels)
            if node == len(labels):
                children.append([])
                labels.append("")
            if not (label or tag or below) or (below and children[node]):
                cause = f"#{tag} has two lists of children" if tag else "a leaf has no name"
                raise MalformedError(cause, source.place(at))
            children[node], labels[node] = children[node] or below, labels[node] or label
            open_lists[-1].append(node)
            below, words = open_lists.pop() if token == ")" else [], []
    for tag, node in tagged.items():
        if not children[node] and not labels[node]:
            raise MalformedError(f"#{tag} has neither children nor a name", source.name)
    return _from_the_bottom(children, labels, source.name)


def _label_and_tag(words: list[str]) -> tuple[str, str]:
    """A tag follows the label. Lengths, supports and probabilities follow colons."""
    is_quoted = bool(words) and len(words[0]) > 1 and words[0][0] == words[0][-1] in "'\""
    plain = "".join(words[is_quoted:]).partition(":")[0].strip()
    tag = _TAG.search(plain)
    label = plain[: tag.start()].strip() if tag else plain
    if is_quoted:
        label = words[0][1:-1].replace(words[0][0] * 2, words[0][0])
    return label, tag[1] if tag else ""


def _from_the_bottom(children: list[list[int]], labels: list[str], place: str) -> Network:
    try:
        order = list(TopologicalSorter(dict(enumerate(children))).static_order())
    except CycleError:
        raise RuleError("H1", "the network has a directed cycle", place) from None
    number = {old: new for new, old in enumerate(order)}
    return Network(
        tuple(tuple(number[child] for child in children[old]) for old in order),
        tuple("" if children[old] else labels[old] for old in order),
    )

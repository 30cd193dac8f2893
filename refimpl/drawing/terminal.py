"""A tree drawn with box characters, one node a line."""

from __future__ import annotations

from refimpl.output import one_line
from refimpl.tree import Tree


def draw_tree(tree: Tree) -> str:
    """Draw a tree with its root at the top left.

    >>> from refimpl import read_trees
    >>> print(draw_tree(read_trees("((a,b),c);")[0]), end="")
    ┐
    ├─┐
    │ ├─ a
    │ └─ b
    └─ c
    """
    lines = []
    stack = [(tree.root, "", "")]
    while stack:
        node, lead, indent = stack.pop()
        below = tree.children[node]
        label = one_line(tree.labels[node])
        lines.append(f"{lead}{'┐' if below else ''} {label}".rstrip() + "\n")
        for child in reversed(below):
            last = child == below[-1]
            stack.append(
                (child, indent + ("└─" if last else "├─"), indent + ("  " if last else "│ "))
            )
    return "".join(lines)

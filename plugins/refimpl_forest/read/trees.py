"""From the trees as they were read to an instance: collapsed, rooted and restricted (F1)."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from refimpl.errors import InputError, UsageError, listing, suggestion
from refimpl.tree import Tree
from refimpl.tree_tools import (
    doubt_about_support,
    looks_unrooted,
    require_distinct_leaves,
    rooted_by_outgroup,
)
from refimpl_forest.instance import Instance, on_shared_leaves
from refimpl_forest.read.options import ForestOptions

Notice = Callable[[str], None]

DEFAULT_MAX_FORESTS = 1000


def load_instance(trees: Sequence[Tree], options: ForestOptions, notice: Notice) -> Instance:
    if len(trees) < 2:
        raise InputError("two trees are needed, but only one was given", trees[0].place)
    enumerating = options.all_forests or options.count_forests
    if options.max_forests and not enumerating:
        raise UsageError("--max-forests needs --all-forests or --count-forests")
    if options.moves and options.no_root_marker:
        raise UsageError("--moves needs the root marker: an unmarked forest gives no SPR moves")
    notice_doubts(trees, options, notice)
    instance = on_shared_leaves(
        [prepared(tree, options) for tree in trees], not options.no_root_marker
    )
    if instance.dropped:
        notice(f"dropped the leaves that are not in every tree: {listing(instance.dropped, 50)}")
    return instance._replace(
        max_distance=options.max_distance,
        moves=options.moves,
        max_forests=(options.max_forests or DEFAULT_MAX_FORESTS) if enumerating else 0,
        list_forests=options.all_forests,
    )


def notice_doubts(trees: Sequence[Tree], options: ForestOptions, notice: Notice) -> None:
    """Tell of options that do less than the user may think."""
    threshold = options.min_support
    if threshold is not None and (doubt := doubt_about_support(trees, threshold)):
        notice(doubt)
    if options.outgroup:
        known = {label for tree in trees for label in tree.leaf_labels}
        for name in options.outgroup:
            if name not in known:
                near = suggestion(name, sorted(known))
                raise InputError(f"the outgroup {name!r} is in none of the trees{near}")
    elif any(tree.rooted is False for tree in trees):
        notice("a tree marked [&U] is taken as rooted where it is written; see --outgroup")
    elif any(map(looks_unrooted, trees)):
        notice(
            "a root with three children is taken as a polytomy; for unrooted trees see --outgroup"
        )


def prepared(tree: Tree, options: ForestOptions) -> Tree:
    """Weak branches go first, because one of them may be all that splits the outgroup."""
    require_distinct_leaves(tree)
    if options.min_support is not None:
        tree = tree.collapsed(options.min_support)
    tree = tree.restricted()
    if options.outgroup:
        names = set(options.outgroup)
        outgroup = {leaf for leaf in tree.leaves if tree.labels[leaf] in names}
        if not outgroup:
            raise InputError("the tree has no leaf of the outgroup", tree.place)
        tree = rooted_by_outgroup(tree, outgroup)
    return tree

"""The instance of `hybrid` is that of `maf`: two trees on one leaf set, with the root marker."""

from refimpl_forest.instance import Instance

__all__ = ["Instance"]

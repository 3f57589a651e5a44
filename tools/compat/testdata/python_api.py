"""Fails if the Python package of the second tree lacks a public name or a signature of the first's."""

import sys

import griffe

old, present = (
    griffe.load("v2xbridge", search_paths=[f"{tree}/python"], resolve_aliases=True) for tree in sys.argv[1:]
)
breaks = [b.explain() for b in griffe.find_breaking_changes(old, present)]
sys.exit("\n".join(breaks) or 0)

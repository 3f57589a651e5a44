"""Fails if the Python package of the second tree lacks a public name or a signature of the first's."""

import sys

import griffe


def unseen_by_griffe(module):
    """Yields the place of each field of a public named tuple, and the value of each member of an enum."""
    for name, member in module.members.items():
        if not member.is_public or (member.is_alias and not member.resolved):
            continue
        if member.is_module:
            yield from unseen_by_griffe(member)
        elif member.is_class:
            bases = " ".join(map(str, member.bases))
            for place, field in enumerate(m for m in member.members.values() if m.is_attribute):
                if "NamedTuple" in bases and "property" not in field.labels:
                    yield f"{module.path}.{name}.{field.name} at {place}"
                elif "Enum" in bases:
                    yield f"{module.path}.{name}.{field.name} = {field.value}"


old, present = (griffe.load("v2xbridge", search_paths=[f"{t}/python"], resolve_aliases=True) for t in sys.argv[1:])
breaks = [b.explain(griffe.ExplanationStyle.MARKDOWN) for b in griffe.find_breaking_changes(old, present)]
breaks += [f"- gone or changed: {fact}" for fact in sorted({*unseen_by_griffe(old)} - {*unseen_by_griffe(present)})]
sys.exit("\n".join(breaks) or 0)

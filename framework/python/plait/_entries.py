"""The columns of draws.csv as the entries of vectors and matrices."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

Index = tuple[str, ...]


def readings_of(inside: str, units: Collection[str]) -> dict[int, Index]:
    """`London,1][2` is ("London", "1", "2"). A unit's label may itself hold commas and brackets,
    so there can be several readings, which are given by their length.
    """
    readings = {}
    for unit in filter(inside.startswith, units):
        first, *rest = re.split(r"\]\[|,", inside.removeprefix(unit))
        if not first:
            readings[1 + len(rest)] = (unit, *rest)
    plain = tuple(re.split(r"\]\[|,", inside))
    return readings or {len(plain): plain}


def arrays_among(columns: Iterable[str], units: Collection[str]) -> dict[str, dict[Index, str]]:
    """Each variable's columns by their index, which is () for a number.

    If the indices of one variable differ in length, as when only one row of a matrix is each
    unit's own, it is a vector with the text in the brackets as its labels.
    """
    names = dict.fromkeys(columns)
    insides: dict[str, dict[str, str]] = {}
    arrays: dict[str, dict[Index, str]] = {}
    for column in names:
        match = re.fullmatch(r"([^\[]+)\[(.+)\]", column)
        if match and match[1] not in names:
            insides.setdefault(match[1], {})[match[2]] = column
        else:
            arrays[column] = {(): column}
    for name, entries in insides.items():
        readings = {column: readings_of(inside, units) for inside, column in entries.items()}
        if lengths := set.intersection(*map(set, readings.values())):
            arrays[name] = {each[min(lengths)]: column for column, each in readings.items()}
        else:
            arrays[name] = {(inside,): column for inside, column in entries.items()}
    return arrays


def whole_correlations(entries: dict[Index, str]) -> dict[Index, str | None]:
    """All of a correlation matrix from what is below its diagonal. None stands for 1."""
    whole: dict[Index, str | None] = {}
    for (*unit, row, column), name in entries.items():
        whole[(*unit, column, column)] = None
        whole[(*unit, column, row)] = whole[(*unit, row, column)] = name
        whole[(*unit, row, row)] = None
    return whole


def is_chosen(name: str, chosen: Iterable[str]) -> bool:
    """`dead` chooses `dead[1]`, `dead[2]` and so on."""
    return any(name == each or name.startswith(f"{each}[") for each in chosen)


def has_label(name: str, label: str) -> bool:
    """Whether one of the indices of a name such as `S[London,young]` is this label."""
    return re.search(rf"[\[,]{re.escape(label)}[\],]", name) is not None


def spread(names: list[str], most: int) -> list[int]:
    """The places of at most so many names, in order, which each array gets an equal share of."""
    seen: Counter[str] = Counter()
    turns = []
    for name in names:
        seen[stem := name.partition("[")[0]] += 1
        turns.append(seen[stem])
    return sorted(sorted(range(len(names)), key=turns.__getitem__)[:most])

"""OPLib files with coordinates, and TSPLIB's distances as Reinelt defines them."""

import math


def read_oplib(file):
    """The header, and the coordinates and the prize by node."""
    head, sections = {}, {}
    for line in filter(None, map(str.strip, file.read_text().splitlines())):
        if ":" in line:
            key, _, value = line.partition(":")
            head[key.strip()] = value.strip()
        elif line[0].isalpha():
            rows = sections[line] = {}
        else:
            node, *numbers = line.split()
            rows[int(node)] = [float(number) for number in numbers]
    prizes = {node: prize for node, (prize,) in sections["NODE_SCORE_SECTION"].items()}
    return head, sections["NODE_COORD_SECTION"], prizes


def _geographical(one, other):
    (north, east), (other_north, other_east) = (
        [3.141592 * (int(angle) + 5 * (angle - int(angle)) / 3) / 180 for angle in place]
        for place in (one, other)
    )
    across = math.cos(east - other_east)
    cosine = ((1 + across) * math.cos(north - other_north) - (1 - across) * math.cos(north + other_north)) / 2
    return int(6378.388 * math.acos(cosine) + 1)


DISTANCES = {
    "EUC_2D": lambda one, other: int(math.dist(one, other) + 0.5),
    "CEIL_2D": lambda one, other: math.ceil(math.dist(one, other)),
    "ATT": lambda one, other: math.ceil(math.dist(one, other) / math.sqrt(10)),
    "GEO": _geographical,
}

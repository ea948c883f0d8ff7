"""Finds light sums of 0/1 rows modulo 2 with an odd right side, after Koster, Zymolka and Kutschka (2009).

Gauss-Jordan elimination clears the heaviest columns first. What is left of each row is then light, and so
may be the sum of two.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from opmodels._kernel import kernel, subkernel
from opmodels._types import Bools, Floats, Ints

_WEIGHTLESS = 1e-6
_MOST_PAIRED = 60
_Bits = NDArray[Any]


class System(NamedTuple):
    """Its matrix has a 1 wherever ``rows`` and ``columns`` name an entry an odd number of times.

    ``odd`` is the right side. A sum of rows weighs their ``slacks`` plus the ``weights`` of its odd columns.
    """

    rows: Ints
    columns: Ints
    odd: Bools
    slacks: Floats
    weights: Floats


def light_odd_sums(system: System, limit: float, most: int) -> Bools:
    """For each odd sum found that weighs less than the limit, a row that marks its terms."""
    rows, columns, odd, slacks, weights = system
    count = len(slacks)
    weights = np.append(slacks, weights)
    order = np.argsort(-weights, kind="stable")
    place = order.argsort()
    bits = np.zeros((count, len(weights) // 64 + 1), np.uint64)
    found = np.zeros((most, bits.shape[1]), np.uint64)
    entries = np.append(np.arange(count), rows), place[np.append(np.arange(count), count + columns)]
    heavy = int((weights > _WEIGHTLESS).sum())
    total = _search(*entries, odd.copy(), weights[order], heavy, limit, bits, found)
    marks: Bools = (
        np.unpackbits(found[:total].view(np.uint8), axis=1, bitorder="little")[:, place[:count]] > 0
    )
    return marks


@kernel
def _search(
    rows: Ints,
    columns: Ints,
    odd: Bools,
    weights: Floats,
    heavy: int,
    limit: float,
    bits: _Bits,
    found: _Bits,
) -> int:
    one, count = np.uint64(1), len(bits)
    for entry in range(len(rows)):
        bits[rows[entry], columns[entry] >> 6] ^= one << np.uint64(columns[entry] & 63)
    is_pivot, holders = np.zeros(count, np.bool_), np.empty(count, np.int64)
    for column in range(heavy):
        word, mask, pivot, held = column >> 6, one << np.uint64(column & 63), -1, 0
        for row in range(count):
            if bits[row, word] & mask:
                holders[held], held = row, held + 1
                if pivot < 0 and not is_pivot[row]:
                    pivot = row
        if pivot >= 0:
            is_pivot[pivot] = True
            for row in holders[:held]:
                if row != pivot:
                    odd[row] ^= odd[pivot]
                    for other in range(word, bits.shape[1]):
                        bits[row, other] ^= bits[pivot, other]

    # Each odd row is tried alone, and then with one even row after another for as long as that lightens it.
    nothing, trial = np.zeros(bits.shape[1], np.uint64), np.empty(bits.shape[1], np.uint64)
    weight = np.empty(count)
    for row in range(count):
        weight[row] = _weigh(bits[row], nothing, weights, 4.0)
    evens, odds = _lightest(weight, odd, False, 4 * _MOST_PAIRED), _lightest(weight, odd, True, _MOST_PAIRED)
    kept, total = np.full(len(found), limit), 0
    for row in odds:
        least, is_lighter = weight[row], True
        for word in range(len(trial)):
            trial[word] = bits[row, word]
        while is_lighter:
            is_lighter = False
            for other in evens:
                if _weigh(trial, bits[other], weights, least) < least - 1e-9:
                    for word in range(len(trial)):
                        trial[word] ^= bits[other, word]
                    least, is_lighter = _weigh(trial, nothing, weights, 4.0), True
        worst, is_new = 0, True
        for at in range(len(kept)):
            is_new &= at >= total or _weigh(trial, found[at], weights, 1e-9) > 0
            if kept[at] > kept[worst]:
                worst = at
        if is_new and least < kept[worst]:
            kept[worst], total = least, max(total, worst + 1)
            for word in range(len(trial)):
                found[worst, word] = trial[word]
    return total


@subkernel
def _weigh(first: _Bits, second: _Bits, weights: Floats, enough: float) -> float:
    """Of the sum of two rows; any number from ``enough`` up if it is that heavy.

    Each 1 weighs a little more, so that of equal sums the one with fewer terms wins.
    """
    weight = 0.0
    for word in range(len(first)):
        left = first[word] ^ second[word]
        while left:
            weight += float(weights[64 * word + np.int64(trailing_zeros(left))]) + 1e-3
            if weight >= enough:
                return weight
            left &= left - np.uint64(1)
    return weight


@subkernel
def _lightest(weight: Floats, odd: Bools, parity: bool, most: int) -> Ints:
    chosen, count = np.empty(most + 1, np.int64), 0
    for row in range(len(weight)):
        if odd[row] == parity and weight[row] < 4.0:
            at = count
            while at and weight[chosen[at - 1]] > weight[row]:
                chosen[at] = chosen[at - 1]
                at -= 1
            chosen[at], count = row, min(count + 1, most)
    return chosen[:count]

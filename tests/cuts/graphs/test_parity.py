"""Sums of rows modulo 2, against all sums."""

import itertools

import numpy as np

from opmodels.cuts.graphs.parity import System, light_odd_sums


def weigh(sums, matrix, slacks, weights):
    return sums @ slacks + (sums @ matrix % 2) @ weights


def test_each_sum_is_odd_and_light_and_few_systems_that_have_one_are_missed():
    every, exists, found = np.array(list(itertools.product((0, 1), repeat=9))), 0, 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        matrix, odd = (rng.random((9, 70)) < 0.04).astype(np.int64), rng.random(9) < 0.3
        matrix[:, :6] = rng.random((9, 6)) < 0.5
        slacks = rng.choice([0, 0, 0.2], 9)
        weights = np.append(rng.uniform(0.5, 1, 6), rng.uniform(0, 0.05, 64))
        rows, columns = (np.ascontiguousarray(part) for part in matrix.nonzero())
        sums = light_odd_sums(System(rows, columns, odd, slacks, weights), 0.9, 20).astype(np.int64)
        assert (sums @ odd % 2 == 1).all() and (weigh(sums, matrix, slacks, weights) < 0.9).all()
        exists += weigh(every[every @ odd % 2 == 1], matrix, slacks, weights).min(initial=1) < 0.8
        found += len(sums) > 0
    assert found >= 0.9 * exists > 50

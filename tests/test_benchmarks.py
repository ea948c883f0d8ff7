"""The benchmark harness must fail on a wrong answer."""

import importlib
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import opmodels as om
from tests import oracle
from tests.tsplib_oracle import DISTANCES, read_oplib

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
PROBLEM = om.Orienteering(coordinates=[(0, 0), (1, 0), (5, 0)], prizes=[0, 2, 9], budget=3)
RIGHT = {"status": "optimal", "objective": 2, "bound": 2, "route": [0, 1]}


@pytest.mark.parametrize(
    ("changes", "known", "fault"),
    [
        ({}, 2, None),
        ({"route": [0, 2]}, 2, "over the budget"),
        ({"route": [0]}, 2, "the route is worth 0"),
        ({"bound": 3}, 2, "optimal is claimed"),
        ({}, 3, "excludes the known value"),
        ({}, 1, "beats the optimum"),
    ],
)
def test_each_kind_of_wrong_answer_is_a_fault(changes, known, fault, monkeypatch):
    pytest.importorskip("resource")
    monkeypatch.syspath_prepend(BENCHMARKS)
    from instances import Instance
    from measuring import faults

    found = faults(Instance("line", 3, PROBLEM, known, proved=True), PROBLEM, RIGHT | changes)
    assert [fault in text for text in found] == ([True] if fault else [])


@pytest.fixture
def records(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return importlib.import_module("records")


@pytest.mark.parametrize(
    ("published", "record", "fault"),
    [
        (1, (2, True), "beats the published"),
        (9, (3, False), "excludes our"),
        (9, (1, True), "beats our proof"),
    ],
)
def test_an_answer_must_agree_with_published_bounds_and_our_records(
    published, record, fault, records, monkeypatch
):
    pytest.importorskip("resource")
    from measuring import faults

    monkeypatch.setattr(records, "read", lambda: {"line": records.Record("line", *record, ())})
    found = faults(records.Instance("line", 3, PROBLEM, upper_bound=published), PROBLEM, RIGHT)
    assert [fault in text for text in found] == [True]


def test_only_news_is_kept_as_a_record(records, tmp_path):
    file, instance = tmp_path / "records.csv", records.Instance("line", 3, None, 5)
    file.write_text("")

    def kept(value, proved, instance=instance):
        records.keep(record := records.Record("line", value, proved, (1, 2)), instance, file)
        return records.read(file).get("line") == record

    assert not kept(6, True, replace(instance, doubt=True))
    offers = [(5, False), (5, True), (7, False), (6, False), (7, True)]
    assert [kept(*offer) for offer in offers] == [False, True, True, False, True]


def test_each_record_is_news_and_stands_in_the_docs(records):
    known = {instance.name: instance for instance in records.library("oplib", BENCHMARKS)}
    assert records.read() and all(record.is_news(known[name]) for name, record in records.read().items())
    assert "\n".join(records.table_lines()) + "\n\n" in (BENCHMARKS.parent / "docs" / "records.md").read_text(
        "utf-8"
    )


@oracle.needs_data
def test_each_record_is_a_route_with_that_prize(records):
    """It reads the files and rounds their distances without the package."""
    for name, value, _, route in records.read().values():
        head, places, prizes = read_oplib(oracle.DATA / "oplib" / f"{name}.oplib")
        assert route[0] == 1 and len(set(route)) == len(route)
        assert sum(prizes[node] for node in route) == value
        distance = DISTANCES[head["EDGE_WEIGHT_TYPE"]]
        legs = zip(route, route[1:] + route[:1], strict=True)
        assert sum(distance(places[u], places[v]) for u, v in legs) <= float(head["COST_LIMIT"])


def test_a_row_fails_on_a_file_whose_optimum_is_not_the_known_one(tmp_path):
    pytest.importorskip("resource")
    om.write(om.generate("gen1", size=6, budget=99), tmp_path / "att48-gen1-50.oplib")
    command = [sys.executable, BENCHMARKS / "run.py", "oplib", "--data", tmp_path, "--only", "att48-gen1"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, "1 WRONG" in run.stdout) == (1, True)

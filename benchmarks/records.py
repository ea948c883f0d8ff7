"""Our routes that beat a published OPLib value, or that we prove optimal where the sources do not.

Run as a script, it prints the table of docs/records.md.
"""

import csv
from pathlib import Path
from typing import NamedTuple

from instances import Instance, library

FILE = Path(__file__).with_name("records.csv")


class Record(NamedTuple):
    name: str
    value: int
    proved: bool
    route: tuple[int, ...]

    def is_news(self, instance: Instance) -> bool:
        """Nothing is claimed where the published figures are in doubt."""
        if instance.doubt or instance.proved or instance.value is None:
            return False
        return self.value > instance.value or (self.proved and self.value == instance.value)


def read(file: Path = FILE) -> dict[str, Record]:
    with file.open(encoding="utf-8") as table:
        return {
            name: Record(name, int(value), proved == "1", tuple(map(int, route.split())))
            for name, value, proved, route in list(csv.reader(table))[1:]
        }


def keep(record: Record, instance: Instance, file: Path = FILE) -> None:
    """Store it, if it is news and better than the one on file."""
    records = read(file)
    old = records.get(record.name)
    if not record.is_news(instance) or (old and (old.value, old.proved) >= (record.value, record.proved)):
        return
    with file.open("w", encoding="utf-8", newline="") as table:
        writer = csv.writer(table, lineterminator="\n")
        writer.writerow(Record._fields)
        for name, value, proved, route in sorted((records | {record.name: record}).values()):
            writer.writerow((name, value, int(proved), " ".join(map(str, route))))


def table_lines() -> list[str]:
    records = read()
    lines = ["| Instance | Published route | Published bound | Our route | Proved here |"]
    lines.append("| --- | ---: | ---: | ---: | --- |")
    for instance in library("oplib", FILE.parent):
        if record := records.get(instance.name):
            value = f"**{record.value}**" if record.value > (instance.value or 0) else record.value
            published = f"{instance.value:.0f} | {instance.upper_bound:.0f}"
            proved = "yes" if record.proved else "no"
            lines.append(f"| {instance.name.removesuffix('-50')} | {published} | {value} | {proved} |")
    return lines


if __name__ == "__main__":
    print(*table_lines(), sep="\n")

"""The time and memory in which a log of ten million contacts is cut into windows."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from benchmarks.measure import main, netclust, scratch, show

ROWS = 10**7
PEOPLE = 20_000
YEAR_2021 = 1_609_459_200, 1_640_995_200  # in seconds since 1970


def write_log(path, spelling):
    """Times to the second, in no order, so that most of them differ."""
    rng = np.random.default_rng(1)
    times = pa.array(rng.integers(*YEAR_2021, ROWS))
    if spelling:
        times = pc.strftime(times.cast(pa.timestamp("s")), spelling)
    people = pa.array([f"p{i}" for i in range(PEOPLE)])
    source, target = (people.take(rng.integers(PEOPLE, size=ROWS)) for _ in range(2))
    with path.open("wb") as file:
        file.write(b"time,source,target\n")
        options = csv.WriteOptions(include_header=False, quoting_style="none")
        csv.write_csv(pa.table({"time": times, "source": source, "target": target}), file, options)


def windows():
    for spelling in (None, "%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S"):
        write_log(path := scratch() / "log.csv", spelling)
        show(spelling or "seconds since 1970", netclust("inspect", path, "--window", "7d"))
        path.unlink()


if __name__ == "__main__":
    main(windows)

"""Reading SUMO's XML, beside pandas."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from timing import Row, processes

OURS = """
import sys
from pathlib import Path
from workbench.readers.files import DataFile
from workbench.readers.reading import read_file
from workbench.spec.keys import Reading
read_file(DataFile(Path(sys.argv[1]), "trips.xml"), Reading(), lambda names: {"duration"} & set(names))
"""
THEIRS = "import sys, pandas; pandas.read_xml(sys.argv[1], parser='etree')"
ATTRIBUTES = ("depart", "departDelay", "arrival", "duration", "routeLength", "waitingTime", "timeLoss", "speedFactor")


def trips(folder: Path) -> Iterator[Row]:
    path = folder / "trips.xml"
    for count in (50_000, 500_000):
        with path.open("w") as stream:
            stream.write("<tripinfos>\n")
            for number, row in enumerate(np.random.default_rng(1).exponential(100, (count, len(ATTRIBUTES)))):
                cells = " ".join(f'{name}="{value:.2f}"' for name, value in zip(ATTRIBUTES, row, strict=True))
                stream.write(f'    <tripinfo id="car.{number}" {cells}/>\n')
            stream.write("</tripinfos>\n")
        ours, theirs = processes([[sys.executable, "-c", code, str(path)] for code in (OURS, THEIRS)], 1)
        yield (
            f"SUMO's XML, {count:,} trips",
            f"{ours[0] / theirs[0]:.2f} of pandas' time ({ours[0]:.1f} s), "
            f"{ours[1] / theirs[1]:.2f} of its memory ({ours[1]:.0f} MB)",
        )

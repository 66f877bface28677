"""One call for each plot of a table, as in a user's loop. Writes the median seconds of the calls after the first.

python plot_loop.py SOURCE_FOLDER attach_carbon|stem_carbon STEMS
"""

import json
import statistics
import sys
import time
import warnings
from pathlib import Path

import pandas as pd


def main(source: str, function: str, stems: str) -> None:
    sys.path.insert(0, source)
    import gistools

    assert Path(gistools.__file__).is_relative_to(source)
    warnings.simplefilter("ignore")
    carbon_kg, seconds = [], []
    for _, trees in pd.read_parquet(stems).groupby("plot"):
        start = time.perf_counter(), time.process_time()
        if function == "attach_carbon":
            carbon_kg.append(gistools.attach_carbon(trees).c_species_kg.sum())
        else:
            carbon_kg.append(1000 * gistools.stem_carbon(trees).summary["c_species_t"])
        seconds.append((time.perf_counter() - start[0], time.process_time() - start[1]))
    Path("seconds").write_text(" ".join(str(statistics.median(kind)) for kind in zip(*seconds[1:], strict=True)))
    print(json.dumps(carbon_kg))


if __name__ == "__main__":
    main(*sys.argv[1:])

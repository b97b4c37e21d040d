"""Run the benchmarks: `python tests/benchmarks [NAME]...`. Use an idle machine; none of this is a test."""

import os
import sys
import tempfile
from pathlib import Path

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))
sys.path.insert(0, str(Path(__file__).parents[1]))

import engine_speed
import responsiveness
import scaling

from support import DATA

BENCHMARKS = {
    "picker": engine_speed.picker,
    "batch": engine_speed.batch,
    "archive": engine_speed.archive,
    "listing": engine_speed.listing,
    "start": responsiveness.start_up,
    "keys": responsiveness.keys,
    "endurance": responsiveness.endurance,
    "catalogue": scaling.large_catalogue,
    "folder": scaling.large_folder,
    "memory": scaling.batch_memory,
    "jobs": scaling.two_jobs,
}
NEED_DATA = ("picker", "batch", "archive", "listing", "jobs")


def main(names):
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"no benchmark is named {unknown.pop()}; there are {', '.join(BENCHMARKS)}")
    for name in names or BENCHMARKS:
        if name in NEED_DATA and not DATA.is_dir():
            print(f"{name}: skipped, as it needs the public data sets (set PICKDECK_DATA)")
            continue
        with tempfile.TemporaryDirectory() as folder:
            for attempt in BENCHMARKS[name](Path(folder)):
                print(f"{name}: {attempt}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

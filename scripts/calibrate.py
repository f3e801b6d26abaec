"""Apply every joint test to our own simulations with other seeds, and write paper/recorded/calibration.csv."""

from weakrepro.parallel.workers import Workers
from weakrepro.paths import cache_folder
from weakrepro.replication.from_record.calibration import FILE, calibrate
from weakrepro.replication.run import PAPERS, Run

if __name__ == "__main__":
    run = Run(tuple(PAPERS), workers=Workers(progress=True), cache=cache_folder("results"))
    calibrate(run).to_csv(FILE, index=False, float_format="%.3g", lineterminator="\n")

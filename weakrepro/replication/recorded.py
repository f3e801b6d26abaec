"""A run's results as files, and their comparison with the committed ones."""

import io
import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from weakrepro.data import sources
from weakrepro.exceptions import InputError, without_our_warnings
from weakrepro.paths import bundled, write_whole
from weakrepro.replication.claims import COLUMNS, RECORDED, as_frame
from weakrepro.replication.from_record import spot_check, summaries
from weakrepro.replication.from_record.moves import moves
from weakrepro.replication.joint import JointTest
from weakrepro.replication.manifest import FORMAT, amended, manifest
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import results
from weakrepro.reporting.execute import run_cells
from weakrepro.tables import pvalue

# Another processor rounds otherwise, which can move an estimate in its last digits.
RELATIVE = 1e-6
SHARE_OF_TOLERANCE = 1e-3
CHECK_COLUMNS = [
    *("paper", "theorem", "case", "criterion", "observed", "met", "is_control", "passed"),
    *("control_of", "corrected", "note", "is_falling", "result"),
]
JOINT_COLUMNS = [field.name for field in fields(JointTest)]


class Ledger(NamedTuple):
    """The tables of a run, each named as its file is."""

    claims: pd.DataFrame
    checks: pd.DataFrame
    joint: pd.DataFrame

    def of_papers(self, papers: Sequence[str]) -> "Ledger":
        """The rows of some chapters."""
        claims, checks, joint = (table[table["paper"].isin(papers)] for table in self)
        return Ledger(claims, checks, joint)


def all_claims(run: Run) -> pd.DataFrame:
    """The table of claims.csv."""
    return as_frame(claim for paper in run.replicated for claim in run.outcome(paper).claims)


def all_checks(run: Run) -> pd.DataFrame:
    """The table of checks.csv."""
    rows = []
    for paper in run.studied:
        checks = run.outcome(paper).checks
        found = results(checks)
        for check in checks:
            result = "" if check.is_control else found[check.theorem, check.case]
            rows.append({"paper": paper, **asdict(check), "passed": check.passed, "result": result})
    return pd.DataFrame(rows, columns=CHECK_COLUMNS)


def ledger(run: Run) -> Ledger:
    """What ``run`` found."""
    tests = [asdict(test) for paper in run.replicated for test in run.outcome(paper).joint_tests]
    return Ledger(all_claims(run), all_checks(run), pd.DataFrame(tests, columns=JOINT_COLUMNS))


def _as_csv(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, float_format="%.8g", lineterminator="\n")


def _write_manifest(content: dict[str, Any], folder: Path) -> None:
    write_whole(folder / "manifest.json", json.dumps(content, indent=1) + "\n")


def write_results(run: Run, folder: Path) -> None:
    """Write claims.csv, checks.csv, joint.csv and manifest.json."""
    for name, table in ledger(run)._asdict().items():
        write_whole(folder / f"{name}.csv", _as_csv(table))
    is_read = run.is_the_record
    _write_manifest(
        json.loads((RECORDED / "manifest.json").read_bytes()) if is_read else manifest(run), folder
    )


def read_results(folder: str | Path = RECORDED) -> Ledger:
    """The tables that a run wrote. What an earlier format lacks is left missing, or has no rows."""
    folder = Path(folder)
    version = json.loads((folder / "manifest.json").read_text("utf-8"))["format"]
    if version > FORMAT:
        raise InputError(f"the results in {folder} have format {version}; upgrade weakrepro")
    claims = pd.read_csv(folder / "claims.csv", dtype={"published": str})
    checks = pd.read_csv(folder / "checks.csv", dtype={"observed": str}, keep_default_na=False)
    joint = pd.DataFrame() if version == 1 else pd.read_csv(folder / "joint.csv")
    return Ledger(
        claims.reindex(columns=COLUMNS),
        checks.reindex(columns=CHECK_COLUMNS),
        joint.reindex(columns=JOINT_COLUMNS),
    )


def _with_rows_of(run: Run, table: pd.DataFrame, file: Path) -> str:
    """The text of ``file``, with ``table`` in place of the rows of the run's chapters. No other row changes."""
    old, new = (
        pd.read_csv(source, dtype=str, keep_default_na=False)
        for source in (file, io.StringIO(_as_csv(table)))
    )
    rows = pd.concat([old[~old["paper"].isin(run.papers)], new])
    places = rows["paper"].map(Run.papers.index)
    return _as_csv(rows.iloc[places.argsort(kind="stable")])


def record(run: Run, folder: Path = RECORDED) -> Path:
    """Replace the committed results of the run's chapters, and leave those of the others alone."""
    if run.quick:
        raise InputError("--record needs the published sizes; leave out --quick")
    for file in sources.registry():
        sources.verified_path(file)
    tables = ledger(run)
    for paper in run.replicated:  # so that the run has every table and figure
        page = (bundled("paper") / f"{paper}.qmd").read_text("utf-8")
        with without_our_warnings():  # the tables mark them
            run_cells(page.replace("run = Run.current()", ""), {"run": run})
    if "validation" in run.papers:
        write_whole(folder / "validation.json", run.validation().as_json())
    if run.studied == Run().studied:
        write_results(run, folder)
    else:
        earlier = json.loads((folder / "manifest.json").read_text("utf-8"))
        for name, table in tables._asdict().items():
            path = folder / f"{name}.csv"
            write_whole(path, _with_rows_of(run, table, path))
        _write_manifest(amended(earlier, run), folder)
    for kind in (summaries, spot_check):
        path = folder / kind.FILE.name
        write_whole(path, kind.as_json(run, json.loads(path.read_text("utf-8"))))
    summaries.write_figures(run, folder / summaries.FIGURES.name)
    return folder


def changed_claims(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """A line for each claim that came, went, moved or changed its verdict. No-data ones are left out."""
    both = old.merge(new, on=["paper", "item", "cell"], how="outer", suffixes=("_old", ""))
    room = RELATIVE * both["recomputed_old"].abs() + SHARE_OF_TOLERANCE * both["tolerance_old"]
    same = (
        (np.abs(both["recomputed"] - both["recomputed_old"]) <= room)
        & (both["verdict"] == both["verdict_old"])
        & (both["published"] == both["published_old"])
        & ((both["mistake"] == both["mistake_old"]) | both["mistake_old"].isna())
        & ((both["informative"] == both["informative_old"]) | both["informative_old"].isna())
    )
    return [
        f"{row.paper}, {row.item}, {row.cell}: {row.recomputed_old:.8g} ({row.verdict_old}) "
        f"is now {row.recomputed:.8g} ({row.verdict})"
        for row in both[~same & (both["verdict"] != "no-data")].itertuples()
    ]


def _changed_lines(before: dict[tuple, str], after: dict[tuple, str]) -> list[str]:
    return [
        f"{', '.join(key[:3])}: {before.get(key, 'absent')} is now {after.get(key, 'absent')}"
        for key in before | after
        if before.get(key) != after.get(key)
    ]


def changed_checks(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """A line for each check that came, went, or changed its observed values or its result."""

    def described(checks: pd.DataFrame) -> dict[tuple, str]:
        return {
            (row.paper, row.theorem, row.case, row.criterion): (
                f"{row.observed} ({'passed' if row.passed else 'failed'})"
            )
            for row in checks.itertuples()
        }

    return _changed_lines(described(old), described(new))


def changed_joint_tests(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """A line for each joint test that came, went, or changed a p-value as the report shows it."""

    def described(tests: pd.DataFrame) -> dict[tuple, str]:
        return {
            (row.paper, row.item, "joint test"): ", ".join(
                map(pvalue, (row.pvalue, row.pvalue_with_errata, row.pvalue_wrong_design))
            )
            for row in tests.itertuples()
        }

    return _changed_lines(described(old), described(new))


def changed_cells(run: Run) -> list[str]:
    """A line for each Monte Carlo cell whose digest moved. Cells that hold times are left out."""
    digests = json.loads(spot_check.FILE.read_text("utf-8"))
    return [
        f"{name}: its draws differ"
        for name, cell in run.cells.items()
        if name in digests
        and "seconds" not in cell.values
        and not np.allclose(spot_check.digest(cell), digests[name], 0, spot_check.TOLERANCE)
    ]


def changed_summaries(run: Run) -> list[str]:
    """A line for each result of our own chapters that moved. The papers' results follow from their claims and cells."""
    own = tuple(summaries.prefix_of(each) for each in run.papers if each not in run.replicated)
    old = json.loads(summaries.FILE.read_text("utf-8"))
    by_key = {
        key: list(moves(old.get(key), new))
        for key, new in run.summaries.items()
        if key.startswith(own)
    }
    return [
        f"{key}: {found[0]}" + (f", and {len(found) - 1} more" if len(found) > 1 else "")
        for key, found in by_key.items()
        if found
    ]


def changes(run: Run) -> list[str]:
    """How the chapters of ``run`` differ from the committed results."""
    old = read_results().of_papers(run.papers)
    new = ledger(run)
    return [
        *changed_claims(old.claims, new.claims),
        *changed_checks(old.checks, new.checks),
        *changed_joint_tests(old.joint, new.joint),
        *changed_cells(run),
        *changed_summaries(run),
    ]

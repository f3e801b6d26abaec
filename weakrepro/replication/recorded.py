"""A run's results as files, and their comparison with the committed ones."""

import json
from dataclasses import asdict, fields
from pathlib import Path

import numpy as np
import pandas as pd

from weakrepro.data import sources
from weakrepro.paths import write_whole
from weakrepro.replication.claims import RECORDED, as_frame, recorded_claims
from weakrepro.replication.manifest import manifest
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check

# Another processor rounds otherwise, which can move an estimate in its last digits.
RELATIVE, SHARE_OF_TOLERANCE = 1e-6, 1e-3


def all_claims(run: Run) -> pd.DataFrame:
    """The table of claims.csv."""
    return as_frame(claim for paper in run.replicated for claim in run.outcome(paper).claims)


def all_checks(run: Run) -> pd.DataFrame:
    """The table of checks.csv."""
    rows = [
        {"paper": paper, **asdict(check), "passed": check.passed}
        for paper in run.studied
        for check in run.outcome(paper).checks
    ]
    return pd.DataFrame(rows, columns=["paper", *(field.name for field in fields(Check)), "passed"])


def write_results(run: Run, folder: Path) -> None:
    """Write claims.csv, checks.csv and manifest.json."""
    for name, table in (("claims", all_claims(run)), ("checks", all_checks(run))):
        text = table.to_csv(index=False, float_format="%.8g", lineterminator="\n")
        write_whole(folder / f"{name}.csv", text)
    write_whole(folder / "manifest.json", json.dumps(manifest(run), indent=1) + "\n")


def record(run: Run) -> Path:
    """Replace the committed results, which need every chapter, the published sizes and all data."""
    if run.quick or run.studied != Run().studied:
        raise ValueError("--record needs all chapters at the published sizes")
    for file in sources.registry():
        sources.verified_path(file)
    write_results(run, RECORDED)
    return RECORDED


def changed_claims(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """A line for each claim that came, went, moved or changed its verdict. No-data ones are left out."""
    both = old.merge(new, on=["paper", "item", "cell"], how="outer", suffixes=("_old", ""))
    room = RELATIVE * both["recomputed_old"].abs() + SHARE_OF_TOLERANCE * both["tolerance_old"]
    same = (
        (np.abs(both["recomputed"] - both["recomputed_old"]) <= room)
        & (both["verdict"] == both["verdict_old"])
        & (both["published"] == both["published_old"])
    )
    return [
        f"{row.paper}, {row.item}, {row.cell}: {row.recomputed_old:.8g} ({row.verdict_old}) "
        f"is now {row.recomputed:.8g} ({row.verdict})"
        for row in both[~same & (both["verdict"] != "no-data")].itertuples()
    ]


def changed_checks(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """A line for each check that came, went, or changed its observed values or its result."""
    keys = ["paper", "theorem", "case", "criterion"]
    before, after = (
        {
            tuple(row[keys]): f"{row['observed']} ({'passed' if row['passed'] else 'failed'})"
            for _, row in table.iterrows()
        }
        for table in (old, new)
    )
    return [
        f"{', '.join(key[:3])}: {before.get(key, 'absent')} is now {after.get(key, 'absent')}"
        for key in before | after
        if before.get(key) != after.get(key)
    ]


def changes(run: Run) -> list[str]:
    """How the chapters of ``run`` differ from the committed results."""
    claims = recorded_claims()
    checks = pd.read_csv(RECORDED / "checks.csv", dtype={"observed": str}, keep_default_na=False)
    return changed_claims(
        claims[claims["paper"].isin(run.papers)], all_claims(run)
    ) + changed_checks(checks[checks["paper"].isin(run.papers)], all_checks(run))

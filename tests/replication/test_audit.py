"""A small audit, which finds gross faults in the level of any output after any method."""

import inspect

import numpy as np
import public
import pytest

from weakrepro.inference import portmanteau
from weakrepro.inference.covariance import ESTIMATORS
from weakrepro.models.estimators.methods import METHODS
from weakrepro.parallel.workers import Workers
from weakrepro.replication.run import Run
from weakrepro.replication.runner import seed_of
from weakrepro.replication.small_samples.audit import cells, table

SAMPLES = 30
GROSS = 45  # percent. A true 12% reaches it in one cell in a million
SMALL = [
    batch
    for batch in cells.BATCHES
    if batch.noise == "GARCH"
    and batch.n == (batch.kind.lengths[0] if batch.kind else 150)
    and not batch.is_slow
]
RECORDED = table.all_cells(Run(quick=True))

# The calls that the audit takes through another, and those that other sections of the report measure.
THROUGH = {
    "conf_int": "Results.tidy Results.summary export",
    "wald_test": "Results.conf_region",
    "conf_set": "Results.profile Results.plot_profile",
    "forecast": "Results.plot_forecast Study.plot_forecast backtest",
    "conf_int of a local estimate": "MemoryEstimate.profile bandwidth_profile memory_table",
}
ELSEWHERE = {"wr.Selection.conf_set", "wr.Study.conf_set", "wr.compare"}


def small_audit(batch):
    counted = cells.count(batch, SAMPLES, seed_of(f"test, {batch.name}"), Workers(jobs=1))
    return [cell for cell in cells.cells_of(batch, counted) if cell.answers >= SAMPLES - 5]


def gross(found):
    return [cell[:4] for cell in found if cell.silent > GROSS and not cell.is_control]


@pytest.mark.parametrize("batch", SMALL, ids=lambda batch: batch.kind_name)
def test_no_output_has_a_gross_fault(batch):
    found = small_audit(batch)
    assert gross(found) == []
    assert np.median([cell.power for cell in found]) > 15


def test_the_small_audit_finds_the_fault_that_it_was_made_for(monkeypatch):
    expansion = portmanteau._expansion

    def with_raw_autocorrelations(*arguments):
        found = expansion(*arguments)
        return found._replace(means=found.rho)

    monkeypatch.setattr(portmanteau, "_expansion", with_raw_autocorrelations)
    assert ("portmanteau, pvalue_sn", "10 lag(s)", "whittle", cells.ANY) in gross(
        small_audit(SMALL[0])
    )


def test_the_record_has_every_method_and_covariance_and_its_control_fails():
    assert {cell.method for cell in RECORDED} >= METHODS.keys()
    assert {cell.cov for cell in RECORDED} >= ESTIMATORS.keys()
    assert any(cell.is_too_large for cell in RECORDED if cell.is_control)


def test_every_call_that_gives_a_level_is_in_the_audit():
    audited = {cell.output.split(",")[0] for cell in RECORDED}
    assert THROUGH.keys() <= audited
    indirect = {f"wr.{name}" for names in THROUGH.values() for name in names.split()}
    for name, item in public.callables().items():
        if not inspect.isfunction(item) or name in indirect | ELSEWHERE:
            continue
        has_level = "alpha" in inspect.signature(item).parameters or "p-value" in (
            item.__doc__ or ""
        )
        if has_level or "HypothesisTest" in str(item.__annotations__.get("return")):
            assert {name.rpartition(".")[2], name.removeprefix("wr.")} & audited, name

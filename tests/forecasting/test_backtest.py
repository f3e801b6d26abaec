import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.inference.accuracy import diebold_mariano

Y = pd.Series(
    wr.Process([0.6], mean=9, noise=wr.noise.Garch(0.1, 0.1, 0.8)).simulate(260, rng=0),
    pd.bdate_range("2020-01-01", periods=260),
)
MODELS = {
    "ar": lambda y: wr.ARMA(y, (1, 0)).fit(),
    "window": lambda y: wr.FARIMA(y[-150:], (0, 0)).fit("exact"),
}


def run(y=Y, models=MODELS, **options):
    return wr.backtest(
        y, models, **{"start": 200, "steps": 3, "refit_every": 25, "jobs": 1} | options
    )


FOUND = run()


def rows(model, origin):
    table = FOUND.forecasts
    return table[(table["model"] == model) & (table["origin"] == Y.index[origin - 1])]


@pytest.mark.parametrize("position", [200, 224, 225, 241])
def test_a_later_value_changes_no_earlier_forecast(position):
    changed = Y.copy()
    changed.iloc[position] = -1000.0
    before, after = (each.forecasts.drop(columns="actual") for each in (FOUND, run(changed)))
    is_earlier = before["origin"] < Y.index[position]
    pd.testing.assert_frame_equal(before[is_earlier], after[is_earlier], check_exact=True)
    assert (before["mean"] != after["mean"])[before["origin"] == Y.index[position]].all()


def test_a_forecast_is_that_of_the_last_fit_on_the_values_so_far():
    expected = MODELS["ar"](Y[:225]).append(Y[225:230]).forecast(3, interval="adaptive")
    found = rows("ar", 230).set_index("date")
    assert_allclose(found[expected.columns], expected)
    assert found.index.equals(expected.index)
    assert_allclose(found["actual"], Y[230:233])
    assert_allclose(
        rows("window", 230)["mean"],
        MODELS["window"](Y[:225]).append(Y[225:230]).forecast(3)["mean"],
    )


def test_the_baselines():
    assert_allclose(rows("mean", 230)["mean"], Y[:230].mean())
    assert_allclose(rows("random walk", 230)["mean"], Y.iloc[229])
    X = np.column_stack([np.ones(260), *(Y.rolling(span).mean() for span in (1, 5, 22))])
    slopes = np.linalg.lstsq(X[21:224], Y[22:225])[0]
    assert rows("HAR", 230)["mean"].iloc[0] == pytest.approx(X[229] @ slopes)
    seasonal = run(period=5).forecasts.query("model == 'seasonal walk'")
    assert_allclose(seasonal["mean"], Y.shift(5)[seasonal["date"]])


def test_losses_coverage_and_tests():
    own = FOUND.forecasts.query("model == 'ar' and horizon == 2")
    y, f = own["actual"], own["mean"]
    expected = [59, ((y - f) ** 2).mean(), (y - f).abs().mean(), (np.log(f) + y / f).mean()]
    assert_allclose(FOUND.losses.loc["ar", 2], expected)
    covered = y.between(own["lower"], own["upper"]).mean()
    assert FOUND.coverage.loc[("ar", 2), "covered"] == pytest.approx(covered)
    squared = FOUND.losses["squared"]
    difference = FOUND.compare("HAR").loc[("ar", 2), "difference"]
    assert difference == pytest.approx(squared["ar", 2] - squared["HAR", 2])
    summary = FOUND.summary()
    cells = dict(zip(summary.header, summary.rows[5], strict=True))
    assert (cells[""], cells["horizon"], cells["covered"]) == ("ar", "2", f"{covered:.1%}")
    assert float(cells["squared"]) == pytest.approx(expected[1], rel=1e-3)


def test_the_robust_test_keeps_its_size_where_the_standard_one_does_not():
    samples = (wr.Process([0.6]).simulate(500, rng=seed) for seed in range(400))
    rates = (pd.DataFrame([diebold_mariano(x, 1) for x in samples]) < 0.05).mean()
    assert rates["pvalue"] < 0.1 < 0.25 < rates["pvalue_standard"]


def test_workers_change_nothing():
    pd.testing.assert_frame_equal(run(jobs=2).forecasts, FOUND.forecasts)


def test_regressors_regimes_and_gaps():
    z = pd.DataFrame({"z": np.sin(np.arange(260.0) ** 2)}, Y.index)
    regimes = np.arange(260) // 10 % 2
    y = Y + 5 * z["z"]
    models = {
        "exog": lambda y: wr.ARMA(y, (1, 0), exog=z.loc[y.index], missing="skip"),
        "regimes": lambda y: wr.RegimeARMA(y, regimes[: y.size], (1, 0)),
    }
    squared = run(y, models, exog=z, regimes=regimes).losses["squared"]
    assert squared["exog", 1] < squared["regimes", 1] / 4
    y.iloc[[100, 210]] = np.nan
    losses = run(y, {"exog": models["exog"]}, exog=z, start=str(Y.index[200].date())).losses
    assert losses.loc[("exog", 1), "count"] == 59
    assert losses["squared"].notna().all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"models": [wr.ARMA]}, "must map names to functions"),
        ({"models": {"peeks": lambda y: wr.ARMA(Y)}}, "must fit the values that it is handed"),
        ({"models": {"logs": lambda y: wr.ARMA(np.log(y))}}, "must fit the values"),
        ({"models": {"none": lambda y: None}}, "must return the result of fit"),
        ({"models": {"z": lambda y: wr.ARMA(y, exog=y.shift(9, fill_value=0))}}, "need exog"),
        ({"start": 12}, "'ar' failed on the data up to 2020-01-16|'window' failed"),
        ({"start": 260}, "start"),
        ({"start": "soon"}, "start must be"),
        ({"interval": "wide"}, "interval must be one of"),
    ],
)
def test_refusals(options, cause):
    options = {"models": {"ar": lambda y: wr.ARMA(y, (3, 0))}} | options
    with pytest.raises(wr.InputError, match=cause):
        run(**options)


def test_the_command(tmp_path, run_cli):
    Y.rename("level").rename_axis("date").to_csv(tmp_path / "y.csv")
    options = "--model=arma", "--order=1,0", "--start=200", "--steps=3", "--refit-every=25"
    files = "--plot", tmp_path / "plot.png", "--forecasts", tmp_path / "all.csv"
    status, out, said = run_cli(
        "backtest", tmp_path / "y.csv", *options, *files, "--jobs=1", "--format=json"
    )
    first = json.loads(out)["results"][0]
    assert (status, first["model"]) == (0, "ARMA(1, 0)")
    assert first["squared"] == pytest.approx(FOUND.losses.loc[("ar", 1), "squared"])
    assert "fits: 12 in" in said
    assert len(pd.read_csv(tmp_path / "all.csv")) == 4 * (60 + 59 + 58)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")

"""A saved fit comes back whole, or is refused with the cause."""

import datetime
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import weakrepro as wr
from weakrepro.models.results.saving import checksum

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

N = 400
Y = wr.Process([0.5], d=0.2, noise=wr.noise.Product(1), mean=3).simulate(N, rng=6)
X = pd.DataFrame({"wave": np.cos(np.arange(N) / 5), "trend": np.arange(N) / 100})
REGIMES = [("a", 1) if t // 5 % 2 else "b" for t in range(N)]
FITS = {
    **{name: lambda name=name: wr.FARIMA(Y, (1, 0)).fit(name) for name in wr.FARIMA.methods},
    "options": lambda: wr.ARMA(Y, mean=3).fit(cov="hac", bandwidth=np.float64(4), bread="hessian"),
    "restricted": lambda: wr.FARIMA(Y).fit(cov="self-normalized", restrictions="ar.L1 = 2*d"),
    "no parameters": lambda: wr.ARMA(Y, (0, 0)).fit(),
    "warned": lambda: wr.FARIMA(Y.cumsum(), (0, 0)).fit("one-step"),
    "mean": lambda: wr.FARIMA(Y, (1, 0), mean="estimate").fit("exact", "keenan"),
    "regressors": lambda: wr.ARMA(Y, exog=X).fit(cov="small-sample"),
    "fixed regressors": lambda: wr.ARMA(Y, exog=X).fit(fixed={"wave": 0.1, "trend": 0.2}),
    "regimes": lambda: wr.RegimeARMA(Y, REGIMES, exog=X, ma_bound=0.9).fit(),
    "appended": lambda: wr.RegimeARMA(Y, REGIMES).fit().append([1.0], regimes=["b"]),
    "spectral": lambda: wr.SpectralModel(Y, wr.fgn_density, {"H": (0.1, 0.99)}).fit(),
}


def restored(fit, folder, **options):
    fit.save(folder / "fit.json")
    return wr.load(folder / "fit.json", **options)


@pytest.mark.parametrize("name", FITS)
def test_a_restored_fit_works_as_the_original(name, tmp_path):
    fit = FITS[name]()
    back = restored(fit, tmp_path)
    assert str(back.summary()) == str(fit.summary())
    assert type(back.model) is type(fit.model)
    assert_array_equal(back.params, fit.params)
    future = {}
    if "wave" in fit.params:
        future["exog"] = X[:2]
    if isinstance(fit.model, wr.RegimeARMA):
        future["regimes"] = REGIMES[4:6]
    calls = [
        lambda res: res.tidy(),
        lambda res: res.resid,
        lambda res: res.modes,
        lambda res: res.with_cov("mds").bse,
        lambda res: res.portmanteau([8]),
        lambda res: res.model.fit(res.method, "iid").params,
    ]
    if name != "spectral":
        calls.append(lambda res: res.append([1, 2], **future).forecast(2, **future))
    for call in calls:
        assert_allclose(call(back), call(fit), rtol=1e-7, atol=1e-10)
    assert list(map(type, back.warnings)) == list(map(type, fit.warnings))


@pytest.mark.parametrize(
    "index",
    [
        pd.bdate_range("2020-01-01", periods=N, name="day"),
        pd.date_range("2024-03-20", periods=N, freq="h", tz="Europe/Paris", unit="s"),
        pd.date_range("2024-03-20", periods=N, tz=datetime.timezone(datetime.timedelta(hours=2))),
        pd.bdate_range("2020-01-01", periods=N, freq="C", holidays=["2020-01-06", "2021-07-15"]),
        pd.period_range("1950Q1", periods=N, freq="Q-NOV"),
        pd.RangeIndex(1600, 2400, 2),
        pd.Index(np.arange(N) / 4 + 1900),
        pd.Index([f"é{t}" for t in range(N)]),
        pd.Index(pd.date_range("2020-01-01", periods=N).date),
        pd.to_timedelta(np.arange(N), unit="min"),
        pd.MultiIndex.from_product([range(100), list("abcd")], names=["year", "quarter"]),
    ],
    ids=lambda index: f"{type(index).__name__} of {index.dtype}",
)
def test_the_index_is_kept(index, tmp_path):
    fit = wr.ARMA(pd.Series(Y, index), (1, 0)).fit()
    back = restored(fit, tmp_path)
    pd.testing.assert_index_equal(back.resid.index, index)
    pd.testing.assert_frame_equal(back.forecast(3), fit.forecast(3))


def test_a_users_density_is_asked_for_and_checked(tmp_path):
    def density(frequencies, a):
        return np.exp(a * np.cos(frequencies))

    fit = wr.SpectralModel(Y, density, {"a": (-3, 3)}).fit()
    assert_allclose(restored(fit, tmp_path, density=density).tidy(), fit.tidy())
    with pytest.raises(wr.InputError, match=r"pass the function .*density as density="):
        restored(fit, tmp_path)
    with pytest.raises(wr.InputError, match="does not give the saved fit"):
        restored(fit, tmp_path, density=lambda frequencies, a: np.exp(a * frequencies))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "fit.json"
    FITS["regimes"]().save(path)
    return path


@given(st.data())
def test_a_damaged_file_is_refused_or_unchanged(saved, data):
    whole = saved.read_bytes()
    at = data.draw(st.integers(0, len(whole) - 3))
    byte = data.draw(st.binary(min_size=1, max_size=1))
    damaged = saved.with_name("damaged.json")
    for content in (whole[:at], whole[:at] + byte + whole[at + 1 :], whole[:at] + whole[at + 1 :]):
        damaged.write_bytes(content)
        try:
            wr.load(damaged)
        except wr.DataError as error:
            assert str(damaged) in str(error)
        else:
            assert json.loads(content) == json.loads(whole)


def test_each_refusal_names_its_cause(saved, tmp_path):
    content = json.loads(saved.read_text())
    shortened = {**content, "data": {**content["data"], "x": content["data"]["x"][1:]}}
    del shortened["sha256"]
    path = tmp_path / "other.json"
    for text, cause in [
        (json.dumps(content | {"format": 99}), "upgrade weakrepro"),
        (json.dumps(content | {"mean": 0}), "checksum"),
        (json.dumps(shortened | {"sha256": checksum(shortened)}), "differ in length"),
        (wr.export(FITS["ls"](), "json"), r"not a fit that res.save\(\) wrote"),
        ("", "not JSON"),
    ]:
        path.write_text(text)
        with pytest.raises(wr.DataError, match=cause):
            wr.load(path)
    path.write_text(json.dumps(content, indent=4, sort_keys=True), newline="\r\n")
    assert wr.load(path).nobs == N


def test_a_failed_save_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "fit.json").write_text("earlier")
    fit = wr.ARMA(pd.Series(Y, [complex(t) for t in range(N)])).fit()
    with pytest.raises(wr.UnsupportedError, match="type complex cannot be saved"):
        fit.save(path)
    assert path.read_text() == "earlier"


def test_a_file_of_format_1():
    back = wr.load(Path(__file__).with_name("fit-format-1.json"))
    again = back.model.fit()
    assert back.resid.index[0] == pd.Timestamp("2020-01-01")
    assert_allclose(back.tidy(), again.tidy(), rtol=1e-6)

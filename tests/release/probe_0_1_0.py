"""A program written against version 0.1.0. Run by a release, it records what that release did.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/release/probe_0_1_0.py tests/release/0.1.0
"""

import contextlib
import inspect
import io
import json
import pkgutil
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import typer
from weakrepro.models.least_squares import least_squares
from weakrepro.numerics.newton import Minima
from weakrepro.numerics.space import make_space

import weakrepro as wr
from weakrepro.cli import app, main
from weakrepro.models import diagnostics
from weakrepro.models.base import Model
from weakrepro.numerics.css import Derivatives
from weakrepro.parallel.cache import remember
from weakrepro.r import session

PRICES = Path(__file__).parents[1] / "data" / "inputs" / "clean.csv"
COMMANDS = {
    "fit.json": "fit --transform abs-returns --order 1,0 --format json",
    "fits.json": "fit --transform abs-returns --model arma --order 1,0 --order 0,1 --format json",
    "memory.json": "memory --transform abs-returns --format json",
}
COVS = ("iid", "mds", "spectral", "hac", "self-normalized", "small-sample", "keenan", "taniguchi")


def default_of(parameter):
    """The default as text. One that is not a plain value is only known to exist."""
    if parameter.default is parameter.empty:
        return None
    is_plain = isinstance(parameter.default, str | int | float | tuple | None)
    return repr(parameter.default) if is_plain else "..."


def signature(item):
    """Each argument as [name, kind, default]. A value or an exception has none."""
    if not callable(item) or (inspect.isclass(item) and issubclass(item, BaseException)):
        return []
    if inspect.isbuiltin(item):  # an older NumPy gives its methods no signature
        return [["args", "VAR_POSITIONAL", None], ["kwargs", "VAR_KEYWORD", None]]
    arguments = inspect.signature(item).parameters.values()
    return [
        [each.name, each.kind.name, default_of(each)] for each in arguments if each.name != "self"
    ]


def objects():
    """What users hold, by the name that the reference gives it."""
    y = wr.Process([0.5]).simulate(200, rng=0)
    res = wr.FARIMA(y, (0, 0), (-0.5, 1)).fit()
    return {
        "wr": wr,
        "ARMA": wr.ARMA(y),
        "FARIMA": res.model,
        "RegimeARMA": wr.RegimeARMA(y, np.arange(200) % 2),
        "SpectralModel": wr.SpectralModel(y, wr.fgn_density, {"H": (0.1, 0.9)}),
        "res": res,
        "estimate": res.estimate,
        "region": res.conf_region(),
        "test": res.wald_test("d = 0"),
        "table": res.summary(),
        "memory": wr.local_whittle(y),
        "selection": wr.select_order(y, wr.ARMA, (1, 0)),
        "draws": wr.monte_carlo(lambda rng: {"x": 1}, 1, 0, jobs=1),
        "process": wr.Process(),
        "chain": wr.MarkovChain.iid({0: 1.0}),
        "regime_process": wr.RegimeProcess(wr.MarkovChain.iid({0: 1.0})),
        "garch": wr.noise.Garch(1, 0.1, 0.1),
        "inar": wr.INAR(0.5),
        "lmsv": wr.LMSV(0.3),
        "theory": wr.theory,
        "data": wr.data,
        "noise": wr.noise,
    }


def members(owner):
    if owner is wr.noise:
        return [
            name
            for name, item in vars(owner).items()
            if getattr(item, "__module__", "") == owner.__name__ and name[0] != "_"
        ]
    return getattr(owner, "__all__", None) or [name for name in dir(owner) if name[0] != "_"]


def flags(group=None, prefix="weakrepro"):
    """For each command, each flag or argument with its default."""
    found = {}
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            found |= flags(command, f"{prefix} {name}")
        else:
            found[f"{prefix} {name}"] = {
                flag: str(option.default)
                for option in command.params
                for flag in option.opts + option.secondary_opts
            }
    return found


def interface(objects):
    return {
        "modules": [module.name for module in pkgutil.walk_packages(wr.__path__, "weakrepro.")],
        "signatures": {
            f"{label}.{name}": signature(getattr(owner, name))
            for label, owner in objects.items()
            for name in members(owner)
        },
        "flags": flags(),
    }


class Lag(Model):
    """Xₜ = a·Xₜ₋₂ + εₜ, added by the recipe of version 0.1.0."""

    topic = "arma"
    methods = {"ls": least_squares}  # noqa: RUF012

    def __init__(self, y, exog=None):
        self.names = ("a",)
        self.order = (2, 0)
        self.title = "Second lag"
        super().__init__(y, "sample", exog)

    def space(self, restriction):
        return make_space(np.array([[-1.0], [1.0]]), [], *restriction)

    def derivatives(self, theta):
        slopes = -np.pad(self.x, (2, 0))[None, :-2]
        J = slopes @ slopes.T / self.nobs
        return Derivatives(self.x + theta @ slopes, slopes, J, J)

    def minimise(self, space, start):
        past = self.x[:-2]
        a = np.array([past @ self.x[2:] / (past @ past)])
        return Minima(a[None], np.array([np.mean(self.residuals(a) ** 2) / 2]), np.array([True]))

    def diagnose(self, estimate):
        return diagnostics.degenerate(estimate)

    def equations(self, theta, level):
        return [f"{level} = {theta[0]:.4f} L^2 {level} + e[t]"]

    def predict(self, estimate, steps, regimes):
        return estimate.theta * self.x[-2:][:steps], np.ones(steps)


def of_a_fit(res, covs, **future):
    found = {
        "params": res.params,
        "scalars": [res.mean, res.mean_se, res.sigma2, res.llf, res.aic, res.bic, res.n_params],
        "resid": res.resid.iloc[[0, 1, -1]],
        "portmanteau": res.portmanteau([6]),
        "bands": res.autocorrelations(2),
        "modes": res.modes,
    }
    if future:
        found["forecast"] = res.forecast(**future)
    return found | {cov: res.with_cov(cov).tidy() for cov in covs}


def results():
    """Calls of the kinds that the release's tests checked against R and closed forms."""
    weak = wr.noise.Product(1)
    y = wr.Process([-0.5], [0.2], 0.25, weak, 3.0).simulate(1200, rng=1)
    z = np.cos(np.arange(1200) / 7)
    chain = wr.MarkovChain(["a", "b"], [[0.9, 0.1], [0.2, 0.8]])
    switching = wr.RegimeProcess(chain, {"a": [0.6]}, {"b": [0.5]}, weak).simulate(1200, rng=2)
    time_domain = COVS[:6]
    found = {}
    for method in ("ls", "whittle", "one-step", "exact"):
        covs = [cov for cov in COVS if method == "ls" or cov != "small-sample"]
        found[f"FARIMA {method}"] = of_a_fit(wr.FARIMA(y).fit(method), covs, steps=3)
        regression = wr.FARIMA(y + z, (1, 0), exog=z).fit(method)
        found[f"regression {method}"] = of_a_fit(regression, COVS[:5], exog=[1.0, 0.0])
    found["ARMA"] = of_a_fit(wr.ARMA(y, (2, 1), mean="estimate").fit(), time_domain, steps=3)
    found["fixed"] = of_a_fit(wr.FARIMA(y, mean=3).fit(fixed={"d": 0.25}), COVS, steps=2)
    found["regimes"] = of_a_fit(wr.RegimeARMA(*switching).fit(), time_domain, regimes=list("aab"))
    spectral = wr.SpectralModel(y, wr.fgn_density, {"H": (0.01, 0.99)})
    found["spectral"] = of_a_fit(spectral.fit(), ("spectral", "keenan"))
    found["subclass"] = of_a_fit(Lag(y).fit(), time_domain, steps=2)
    found["subclass regression"] = of_a_fit(Lag(y, z).fit(), time_domain, exog=[1.0, 0.0])

    model = wr.FARIMA(y)
    res = model.fit()
    point = np.array([-0.5, 0.2, 0.25])
    found["tests"] = {
        "wald": res.wald_test("ar.L1 = -0.5, d = 0.25").pvalue,
        "lm": res.lm_test("ma.L1 = 0").pvalue,
        "lm with regressors": wr.FARIMA(y + z, exog=z).lm_test("ma.L1 = 0").pvalue,
        "breads": [res.with_cov("iid", bread=bread).bse for bread in ("hessian", "model")],
        "loglike": model.loglike(point),
        "information": model.information_matrices(point).I,
        "residuals": model.scale * model.residuals(point)[:3],
        "selection": wr.select_order(y, max_order=(1, 1)).table,
    }
    found["memory"] = {
        "table": wr.memory_table(y)[["m", "d", "se", "se_finite", "lower", "upper"]],
        "volatility": wr.memory_table(wr.LMSV(0.4).simulate_log_squares(3000, rng=3))["d"],
        "test": wr.long_memory_test(y).statistic,
    }
    found["theory"] = {
        "omega": wr.theory.asymptotic_covariance(wr.Process([0.5], [], 0.2, weak)).omega,
        "I": wr.theory.information_matrices(wr.Process([], [0.5], noise=weak), [-0.4], [-0.5]).I,
    }
    return flattened(found)


def flattened(groups):
    return {
        f"{group}: {name}": np.ravel(np.asarray(value, dtype=float)).tolist()
        for group, values in groups.items()
        for name, value in values.items()
    }


def printed(command):
    """What a command prints for the prices."""
    name, *options = command.split()
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main([name, str(PRICES), *options]) == 0
    return output.getvalue()


def saved_fit():
    """The fit whose R object is saved."""
    y = pd.Series(wr.Process([0.5]).simulate(60, rng=0))
    return wr.ARMA(y, (1, 0)).fit(cov="small-sample")


def in_lines(mapping):
    rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
    return "{\n" + ",\n".join(rows) + "\n}\n"


def record(folder, objects, results, commands):
    for name, part in interface(objects).items():
        text = json.dumps(part, indent=0) + "\n" if name == "modules" else in_lines(part)
        (folder / f"{name}.json").write_text(text)
    (folder / "results.json").write_text(in_lines(results))
    for name, command in commands.items():
        (folder / name).write_text(printed(command))
    page = folder / "page.qmd"
    printed(f"report --out {folder / 'page.html'} --qmd {page}")
    (folder / "page.html").unlink()
    page.write_text(page.read_text("utf-8").replace(str(PRICES), "/home/user/prices.csv"), "utf-8")
    session.robjects().r["saveRDS"](saved_fit().to_r(), str(folder / "fit.rds"))
    remember(folder / "cache", "key", lambda: "the release's value")


if __name__ == "__main__":
    warnings.simplefilter("ignore", wr.WeakReproWarning)
    record(Path(sys.argv[1]), objects(), results(), COMMANDS)

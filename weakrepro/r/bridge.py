"""What the R package calls. Only numbers, text, lists and mappings cross, in either direction."""

import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from weakrepro.analysis.answer import differences_of, plausibility_of_d, set_for_d
from weakrepro.analysis.comparing import compared, equality_test
from weakrepro.analysis.decisions import analyse
from weakrepro.analysis.equality_test import Compared
from weakrepro.analysis.plan import interval_for
from weakrepro.checks import as_count, as_generator
from weakrepro.exceptions import InputError, WeakReproError, WeakReproWarning, without_our_warnings
from weakrepro.memory import assessment, local
from weakrepro.models import loading, white_noise
from weakrepro.models.results.conclusion import conclude
from weakrepro.models.results.results import Results
from weakrepro.models.results.saving import as_json
from weakrepro.models.selection import select_order
from weakrepro.r import foreign
from weakrepro.r.fit_object import describe
from weakrepro.r.plain import (
    Plain,
    columns_of,
    floats,
    listed,
    regressors_of,
    seconds_of,
    series_of,
)
from weakrepro.r.validation.own_fit import judging, r_fit

MOST_PATHS = 100_000
LAGS = 20

_restored = lru_cache(maxsize=4)(loading.from_json)


def _settings(settings: Plain) -> Plain:
    """A model's arguments. The periods of waves arrive as the names of a list."""
    if "waves" not in settings:
        return settings
    try:
        return settings | {"waves": {float(key): count for key, count in settings["waves"].items()}}
    except (AttributeError, ValueError):
        raise InputError('waves needs the periods as names, as in waves = c("12" = 2)') from None


def _fit(
    family: str,
    series: Plain,
    settings: Plain,
    cov: Any,
    xreg: Plain | None = None,
    method: Any = None,
    fixed: Plain | None = None,
    options: Plain | None = None,
) -> Plain:
    y = series_of(series)
    if xreg is not None:
        settings = settings | {"exog": regressors_of(xreg, y.index)}
    model = loading.FAMILIES[family](y, **_settings(settings))
    return describe(model.fit(method, cov, fixed=fixed, **options or {}))


def _select_order(family: str, series: Plain, settings: Plain, xreg: Plain | None = None) -> Plain:
    y = series_of(series)
    exog = regressors_of(xreg, y.index)
    chosen = select_order(y, loading.FAMILIES[family], exog=exog, **_settings(settings))
    return {
        "fit": describe(chosen.fit),
        "order": list(chosen.order),
        "table": columns_of(chosen.table),
        "text": repr(chosen),
    }


def _analyse(series: Plain, options: Plain) -> Plain:
    study = analyse(series_of(series), **options)
    record: Plain = {
        "fit": describe(study.fit),
        "choices": list(study.choices),
        "sentence": study.sentence,
        "methods": study.methods,
        "citation": study.cite(),
        "outliers": (study.series.index.get_indexer(study.outliers) + 1).tolist(),
        "interval": interval_for(study.series),
        "text": repr(study),
    }
    if study.memory is not None:
        record["verdict"] = study.memory.verdict
    answer = study.answer
    record["answer"] = {
        "d": answer.d,
        "ends": np.ravel(answer.conf_set).tolist(),
        "conclusion": answer.conclusion,
    }
    if answer.fit is not None:
        record["answer"]["fit"] = describe(answer.fit)
        if study.inquiry.signal is not None:  # it leaves out some dates
            record["signal_rows"] = (
                study.series.index.get_indexer(answer.fit.model.index) + 1
            ).tolist()
        record["d"] = study.d
        record["state_with_d"] = as_json(study.inquiry.for_set)
        record["differences"] = differences_of(study.fit)
    if study.inquiry.plan.has_trend:
        record["state_with_trend"] = as_json(study.inquiry.with_trend)
    return record


def _compared(sample: Plain, parameter: str) -> Compared:
    """``sample`` has the "state" of a fit. For a study's d it also has the answer: "d", and the "ends" of its set."""
    fit: Results = _restored(sample["state"])
    if "ends" not in sample:
        return compared(fit, parameter)
    intervals = [(low, high) for low, high in floats(sample["ends"]).reshape(-1, 2).tolist()]
    return Compared(fit, plausibility_of_d(sample["d"], intervals, fit))


def _compare(samples: Plain, parameter: str, independent: Any = None, starts: Any = None) -> Plain:
    members = {name: _compared(sample, parameter) for name, sample in samples.items()}
    test = equality_test(members, parameter, independent, starts and list(map(int, starts)))
    facts = {key: getattr(test, key) for key in ("case", "statistic", "df", "pvalue", "sentence")}
    return facts | {
        "table": columns_of(test.table.drop(columns="conf_set")),
        "ends": {
            name: np.ravel(pieces).tolist() for name, pieces in test.table["conf_set"].items()
        },
        "pairs": columns_of(test.pairs),
        "text": repr(test),
    }


def _conf_set(state: str, name: str, alpha: float) -> list[float]:
    """The ends of each interval in turn. The set allows for the choice of order, if there was one."""
    fit: Results = _restored(state)
    return np.ravel(fit.sets.to_report(name, alpha)).tolist()


def _set_for_d(state: str, alpha: float) -> list[float]:
    """The same for the answer of an analysis, before any ordinary difference."""
    return np.ravel(set_for_d(_restored(state), alpha)).tolist()


def _portmanteau(lags: Any, state: str | None = None, series: Plain | None = None) -> Plain:
    counts = np.ravel(lags).tolist()
    if series is not None:
        table = white_noise.portmanteau(series_of(series), counts)
    else:
        table = _restored(state).portmanteau(counts)
    return columns_of(table)


def _robustify(
    package: str,
    parts: Plain,
    names: Any,
    series: Plain,
    cov: Any,
    xreg: Plain | None = None,
    options: Plain | None = None,
) -> Plain:
    y = series_of(series)
    numbers = {name: floats(values) for name, values in parts.items()}
    model, estimate = foreign.brought_in(
        package, numbers, list(listed(names)), y, regressors_of(xreg, y.index)
    )
    return describe(conclude(model, estimate, cov, options or {}))


def _best_estimate(**fit: Any) -> Plain:
    """Our own search for R's model. R evaluates its criterion at the "values", which have its order and signs."""
    return r_fit.RFit.of(fit).best_for_r()


def _validate(evidence: Plain, cov: Any, file: str | None = None) -> Plain:
    found = judging.validation_of(evidence, cov)
    assert found.fit is not None
    if file is not None:
        found.to_html(file)
    return {
        "answers": dict(found.fit.answers),
        "coefficients": columns_of(found.fit.coefficients),
        "forecasts": columns_of(found.fit.forecasts),
        "rows": columns_of(found.rows.set_index("quantity")[["ours", "theirs", "status", "note"]]),
        "passed": found.passed,
        "text": repr(found),
    }


def _profile_pvalues(state: str) -> list[float]:
    return _restored(state).tidy(method="profile")["pvalue"].tolist()


def _profile(state: str, names: Any, alpha: float) -> list[float]:
    """The lower ends, and then the upper ones."""
    fit: Results = _restored(state)
    is_free = dict(zip(fit.model.names, fit.estimate.is_free, strict=True))
    hulls = [
        fit.profile(name, alpha).hull if is_free.get(name, True) else (np.nan, np.nan)
        for name in listed(names)
    ]
    return np.ravel(hulls, order="F").tolist()


def _forecast(
    state: str,
    steps: int,
    alpha: float,
    interval: Any,
    xreg: Plain | None = None,
    regimes: Any = None,
    point: Any = "median",
) -> Plain:
    fit: Results = _restored(state)
    given = _regimes(fit, regimes), regressors_of(xreg)
    table = fit.forecast(steps, alpha, *given, interval=interval, point=point)
    found = {name: column.tolist() for name, column in table.items()}
    if (seconds := seconds_of(table.index)) is not None:
        found["seconds"] = seconds
    return found


def _regimes(fit: Results, regimes: Any) -> list[Any] | None:
    """R gives them as text, and a fit made in Python may have other labels."""
    if regimes is None:
        return None
    own = fit.model.sample.regimes
    labels = {} if own is None else {str(label): label for label in own.labels}
    return [labels.get(text, text) for text in listed(regimes)]


def _simulate(
    state: str,
    count: int,
    seed: int,
    n: int | None = None,
    xreg: Plain | None = None,
    regimes: Any = None,
) -> list[float]:
    fit: Results = _restored(state)
    rng = as_generator(as_count(seed, "seed"))
    given: Plain = {"exog": regressors_of(xreg), "regimes": _regimes(fit, regimes)}
    paths = [fit.simulate(n, rng, **given) for _ in range(as_count(count, "nsim", 1, MOST_PATHS))]
    return np.concatenate(paths).tolist()


def _simulate_future(
    state: str,
    count: int,
    seed: int,
    bootstrap: bool,
    steps: int | None = None,
    xreg: Plain | None = None,
    regimes: Any = None,
) -> list[float]:
    """One path after another."""
    fit: Results = _restored(state)
    given: Plain = {"exog": regressors_of(xreg), "regimes": _regimes(fit, regimes)}
    paths = fit.simulate_future(steps, count, as_count(seed, "seed"), bootstrap=bootstrap, **given)
    return paths.to_numpy().ravel(order="F").tolist()


def _signal(state: str) -> list[float]:
    return _restored(state).signal().tolist()


def _diagnostics(state: str) -> Plain:
    fit: Results = _restored(state)
    lags = min(LAGS, fit.nobs // 4)
    table = fit.autocorrelations(lags).assign(pvalue=fit.portmanteau(lags)["pvalue"])
    found: Plain = {name: table[name].tolist() for name in ("acf", "band", "pvalue")}
    if (profile := fit.sets.memory_profile()) is not None:
        found["d"] = profile.values.tolist()
        found["deviance"] = profile.deviances.tolist()
        found["threshold"] = float(profile.threshold)
    return found


def _local_whittle(series: Plain, options: Plain) -> Plain:
    found = local.local_whittle(series_of(series), **options)
    fields = "method", "d", "se", "se_finite", "m", "nobs"
    return {name: getattr(found, name) for name in fields} | {"text": str(found)}


def _memory_interval(series: Plain, options: Plain, alpha: float, method: Any) -> list[float]:
    with without_our_warnings():  # the estimate gave them
        return (
            local.local_whittle(series_of(series), **options)
            .conf_int(alpha, method=method)
            .tolist()
        )


def _assess_memory(series: Plain, noise: bool | None = None) -> Plain:
    found = assessment.assess_memory(series_of(series), noise)
    record = {
        "verdict": found.verdict,
        "meaning": found.meaning,
        "reasons": list(found.reasons),
        "d": found.estimate.d,
        "robust_d": found.robust_estimate.d,
        "text": str(found),
    }
    return record if found.period is None else record | {"period": float(found.period)}


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    function.__name__.removeprefix("_"): function
    for function in (
        *(_fit, _select_order, _analyse, _robustify, _local_whittle, _assess_memory),
        *(_conf_set, _set_for_d, _profile, _memory_interval, _portmanteau, _diagnostics),
        *(_forecast, _simulate, _simulate_future, _signal, _compare),
        *(_best_estimate, _validate, _profile_pvalues),
    )
}


def call(name: str, arguments: Mapping[str, Any]) -> Plain:
    """The "value" of a function, or its "error" and that error's "kind"; and its "warnings" with their "categories"."""
    reply: Plain = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WeakReproWarning)
        try:
            reply["value"] = _FUNCTIONS[name](**arguments)
        except Exception as error:  # R must see a condition of its own, and no traceback
            is_ours = isinstance(error, WeakReproError)
            kind = InputError if isinstance(error, TypeError) else type(error)
            reply["error"] = str(error) if is_ours else f"{type(error).__name__}: {error}"
            reply["kind"] = kind.__name__
    ours = [each for each in caught if issubclass(each.category, WeakReproWarning)]
    reply["warnings"] = [str(each.message) for each in ours]
    reply["categories"] = [each.category.__name__ for each in ours]
    return reply

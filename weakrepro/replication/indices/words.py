"""The sentences about the four indices. Each follows from the numbers of the run."""

from collections.abc import Iterable

import numpy as np

from weakrepro.analysis.sentence import in_words
from weakrepro.inference.equality import LEVEL
from weakrepro.replication.indices import equality, estimates, race
from weakrepro.replication.runner import Runner
from weakrepro.tables import Markup, in_a_list, markdown_text, signed


def span(values: Iterable[float], decimals: int = 2) -> str:
    """Such as "0.44 to 0.49"."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(f"{ordered[end]:z.{decimals}f}" for end in (0, -1))).replace(
        "-", "−"
    )


def _named(titles: Iterable[str], among: int = 4) -> str:
    names = [f"the {title}" for title in titles]
    if len(names) == among:
        return "all four indices"
    return in_a_list(names) or "none of the indices"


def _text(text: str) -> Markup:
    return Markup(markdown_text(text))


def on_memory(run: Runner) -> Markup:
    answers = estimates.answers(run)
    positive = [
        title for title, each in answers.items() if each["conclusion"] in ("long", "non-stationary")
    ]
    at_the_edge = [
        title for title, each in answers.items() if each["set"].min() < 0.5 < each["set"].max()
    ]
    return _text(
        f"We find long memory in the volatility of {_named(positive)}. The estimates of d run from "
        f"{span(each['d'] for each in answers.values())}, and no 95% confidence set reaches below "
        f"{signed(min(each['set'].min() for each in answers.values()))}. "
        "Volatility is stationary only if d is below 0.5, "
        f"and the data leave that open for {_named(at_the_edge)}."
    )


def to_quote(run: Runner) -> Markup:
    each = (
        f"{signed(one['d'])} for the {title} ({in_words(one['set'])})"
        for title, one in estimates.answers(run).items()
    )
    return _text(f"Quote d = {in_a_list(list(each))}.")


def on_errors(run: Runner) -> Markup:
    found = estimates.robustness(run)
    tests = [each[key] for each in found.values() for key in ("white", "closure")]
    usual, robust = (np.array(tests) < LEVEL).sum(axis=0)
    return _text(
        f"In a FARIMA model of the squared returns, the robust standard error of d is {span(estimates.ratios(run), 1)} "
        f"times the usual one. Of {len(tests)} tests on the returns themselves, "
        f"{usual} reject at 5% with the usual errors, "
        f"and {robust} with robust ones."
    )


def on_rivals(run: Runner) -> Markup:
    """Where a FARIMA of the squared returns fits as well without long memory."""
    published = estimates.by_method(run)[estimates.PUBLISHED]
    rivals = {title: each["rival"] for title, each in estimates.robustness(run).items()}
    close = {title: d for title, d in rivals.items() if d <= 0}
    if not close:
        return _text("No index has a rival fit without long memory.")
    return _text(
        f"Once d may be negative, the squared returns of {_named(close)} fit as "
        "well with an autoregressive root near 1 and no "
        f"long memory: d = {in_a_list(list(map(signed, close.values())))}, in place of "
        f"{in_a_list([signed(published[title][0]) for title in close])}."
    )


def on_one_step(run: Runner) -> Markup:
    found = estimates.by_method(run)
    pairs = {
        title: (row[0], found[estimates.WHITTLE][title][0])
        for title, row in found[estimates.ONE_STEP].items()
    }
    title = max(pairs, key=lambda title: abs(np.subtract(*pairs[title])))
    one_step, whittle = pairs[title]
    return _text(
        f"On the squared returns of the {title}, one step gives d = {one_step:.3f} "
        f"where Whittle's estimate is {whittle:.3f}."
    )


def on_markets(run: Runner) -> Markup:
    found = equality.markets(run)
    largest = max(abs(row[end]) for row in found["pairs"].values() for end in ("lower", "upper"))
    if found["pvalue"] < LEVEL:
        return _text(
            f"The data reject that d is the same in the four markets (p = {found['pvalue']:.3f})."
        )
    return _text(
        f"The data do not reject that d is the same in the four markets (p = {found['pvalue']:.2f}), "
        f"though they allow a difference of up to {largest:.2f}."
    )


def on_periods(run: Runner) -> Markup:
    found = equality.periods(run)
    changed = [title for title, row in found.items() if row["pvalue"] < LEVEL]
    return _text(
        f"A change in d after September 2008 is significant for {_named(changed)}. The intervals for that change are "
        f"{span(row['upper'] - row['lower'] for row in found.values())} long."
    )


def on_forecasts(run: Runner) -> Markup:
    sentences = []
    for rival in ("GARCH", "log HAR"):
        differences, pvalues = np.transpose(
            [row[rival] for each in race.scores(run).values() for row in each.values()]
        )
        wins, losses = (
            np.sum((pvalues < race.LEVEL) & (sign * differences > 0)) for sign in (1, -1)
        )
        sentences.append(
            f"Against {rival}, long memory has the lower loss in {np.sum(differences > 0) or 'none'} "
            f"of {pvalues.size} contests. "
            f"It is significantly better in {wins or 'none'}, and significantly worse in {losses or 'none'}."
        )
    return _text(" ".join(sentences))

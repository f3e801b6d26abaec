"""BibTeX for the package, and for the papers behind each method."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from weakrepro.checks import as_choice
from weakrepro.inference.covariance import ESTIMATORS
from weakrepro.models.estimators.methods import METHODS
from weakrepro.paths import bundled
from weakrepro.version import YEAR, __version__

TITLE = "ARMA, FARIMA and long-memory inference under weak noise"

# For each model, method, covariance and estimator of d, its keys in paper/references.bib.
SOURCES = {
    "farima": ("weak-farima",),
    "arma": ("francq-zakoian1998", "information-matrices"),
    "regimes": ("regime-changes",),
    "signal-plus-noise": ("breidt1998", "volatility-memory"),
    **{name: record.cites for name, record in (METHODS | ESTIMATORS).items()},
    "gaps": ("gmp1999",),
    "backtest": ("diebold-mariano1995", "hln1997", "corsi2009"),
    "compare": ("holm1979",),
    "local-whittle": ("robinson1995", "volatility-memory"),
    "tapered-local-whittle": ("hurvich-chen2000",),
    "exact-local-whittle": ("shimotsu-phillips2005", "shimotsu2010"),
    "level-shifts": ("hou-perron2014",),
    "local-polynomial-whittle": ("andrews-sun2004",),
    "polynomial-noise": ("fnn2012",),
    "spurious-memory-test": ("qu2011",),
    "assess-memory": ("qu2011", "hou-perron2014", "shimotsu2010", "volatility-memory"),
    "log-periodogram": ("gph1983",),
    "bias-reduced-log-periodogram": ("gph1983", "ag2003"),
}

# Other names that the package gives them: of classes, functions, options and estimates.
_SYNONYMS = {
    "regimearma": "regimes",
    "signalplusnoise": "signal-plus-noise",
    "spectralmodel": "whittle",
    "plain": "local-whittle",
    "noise": "local-whittle",
    "correlated-noise": "local-whittle",
    "local-whittle-with-noise": "local-whittle",
    "local-whittle-with-correlated-noise": "local-whittle",
    "local-polynomial-whittle-with-noise": "polynomial-noise",
    "noise-and-shifts": "level-shifts",
    **{
        f"local-{kind}whittle-with-{noise}level-shifts": "level-shifts"
        for kind in ("", "polynomial-")
        for noise in ("", "noise-and-")
    },
    "long-memory-test": "local-whittle",
    "tapered": "tapered-local-whittle",
    "two-step": "exact-local-whittle",
    "gph": "log-periodogram",
    "andrews-guggenberger": "bias-reduced-log-periodogram",
    **{f"andrews-guggenberger-degree-{i}": "bias-reduced-log-periodogram" for i in range(1, 6)},
}


# TeX's accents, as the marks that combine with a letter.
_ACCENTS = {
    '"': "\N{COMBINING DIAERESIS}",
    "'": "\N{COMBINING ACUTE ACCENT}",
    "~": "\N{COMBINING TILDE}",
}


def _topic(name: str) -> str:
    """The key in SOURCES, whatever the capitals and the marks between the words."""
    word = re.sub(r"[\W_]+", "-", str(name).lower())
    word = _SYNONYMS.get(word, word)
    return word if word in SOURCES else as_choice(name, "the topic", SOURCES)


@cache
def _entries() -> dict[str, str]:
    text = (bundled("paper") / "references.bib").read_text("utf-8")
    return {found[1]: found[0] for found in re.finditer(r"^@\w+\{(.*?),.*?^\}", text, re.M | re.S)}


def author_and_year(key: str) -> str:
    """Such as "Breidt et al. 1998"."""
    fields = dict(re.findall(r"\b(author|year) = \{(.*?)\},?$", _entries()[key], re.M))
    authors = re.sub(r"\{\\(\W)(\w)\}", lambda tex: tex[2] + _ACCENTS[tex[1]], fields["author"])
    names = [
        each.partition(",")[0] for each in unicodedata.normalize("NFC", authors).split(" and ")
    ]
    return f"{' and '.join(names) if len(names) <= 2 else f'{names[0]} et al.'} {fields['year']}"


def bibtex(keys: Iterable[str]) -> str:
    """The package's entry, and then those of these keys in paper/references.bib."""
    package = (
        "@misc{weakrepro,\n  author = {{The weakrepro developers}},\n"
        f"  title = {{{{weakrepro: {TITLE}}}}},\n"
        f"  note = {{Python package, version {__version__}}},\n  year = {{{YEAR}}}\n}}"
    )
    return "\n\n".join([package, *(_entries()[key] for key in dict.fromkeys(keys))])


def cite(*topics: str) -> str:
    """BibTeX for the package, followed by the papers behind ``topics``, such as "farima" or "hac".

    Parameters
    ----------
    *topics : str
        Names of models, methods, covariances and estimators of d, as the package gives them.
        "exact" is the likelihood; its local Whittle namesake is "exact-local-whittle".

    Returns
    -------
    str
        The entries.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.cite("FARIMA", "gph").count("@")
    3
    """
    return bibtex(key for topic in topics for key in SOURCES[_topic(topic)])

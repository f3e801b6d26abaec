"""The residuals of a fit, and the tests that they are uncorrelated."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from weakrepro.inference import portmanteau
from weakrepro.models.results.estimates import Estimates
from weakrepro.models.results.specification import Kind


class ResidualChecks(Estimates[Kind]):
    """The part of :class:`Results` that concerns the residuals."""

    @property
    def resid(self) -> pd.Series:
        """The residuals, on the index of the data. Those of "exact" are scaled to one variance.

        They are NaN at a gap, and at the first values, which any differences use up. With ``boxcox``,
        they are on the transformed scale.
        """
        resid = self.model.sample.on_all_dates(self._fit.scale * self._fit.resid)
        return pd.Series(resid, self.model.index, name="resid")

    @property
    def fittedvalues(self) -> pd.Series:
        """Each value's prediction from those before it.

        It is the series less ``resid``, except at the start of an "exact" fit, whose prediction
        errors are larger there than its residuals. With ``boxcox``, it is the median in the data's units.
        """
        return pd.Series(self._fit.predictions(), self.model.index, name="fitted")

    def autocorrelations(self, lags: int = 20, alpha: float = 0.05) -> pd.DataFrame:
        """The residuals' autocorrelations, with bands that hold for weak white noise.

        The bands allow for the estimation. After :meth:`apply` or :meth:`append` they treat the
        parameters as known.

        Parameters
        ----------
        lags : int
            The last lag.
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        pandas.DataFrame
            By lag: "acf", "se", and the half-widths "band" and "band_iid". The last is the usual
            z/√n.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.autocorrelations(2).round(3)
               acf     se   band  band_iid
        lag
        1   -0.008  0.016  0.032     0.062
        2   -0.012  0.027  0.054     0.062
        """
        fit = self._fit
        return portmanteau.autocorrelations(fit.resid, fit.residual_slopes(), lags, alpha)

    def portmanteau(self, lags: int | Sequence[int] = 12) -> pd.DataFrame:
        """Test that the first m autocorrelations of the residuals are 0.

        After :meth:`apply` or :meth:`append` the tests treat the parameters as known.

        Parameters
        ----------
        lags : int or sequence of int
            Each m to test, or the last of m = 1, 2, ….

        Returns
        -------
        pandas.DataFrame
            A row for each m. "statistic" is Ljung–Box. "pvalue" refers it to a weighted χ², which
            holds under weak noise, and "pvalue_standard" to χ²(m − k). "statistic_sn" and
            "pvalue_sn" are the self-normalised test, for m up to 20.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.portmanteau([5, 10])["pvalue"].round(2).to_dict()
        {5: 0.21, 10: 0.28}
        """
        return portmanteau.portmanteau(self._fit.resid, self._fit.residual_slopes(), lags)

"""London's bank holidays, on which our file of the FTSE repeats the close before."""

import pandas as pd
from pandas.tseries import holiday
from pandas.tseries.holiday import MO, Holiday

_RULES = [
    Holiday("New Year", month=1, day=1, observance=holiday.next_monday),
    holiday.GoodFriday,
    holiday.EasterMonday,
    Holiday("Early May", month=5, day=1, offset=pd.DateOffset(weekday=MO(1))),
    Holiday("Spring", month=5, day=31, offset=pd.DateOffset(weekday=MO(-1))),
    Holiday("Summer", month=8, day=31, offset=pd.DateOffset(weekday=MO(-1))),
    Holiday("Christmas", month=12, day=25, observance=holiday.next_monday),
    Holiday("Boxing Day", month=12, day=26, observance=holiday.next_monday_or_tuesday),
]
_SPECIAL = ["1995-05-08", "1999-12-31", "2002-06-03", "2002-06-04"]


def without_filled_holidays(close: pd.Series) -> pd.Series:
    """The closes, less those of holidays that repeat the day before."""
    is_holiday = close.index.isin(pd.to_datetime(_SPECIAL))
    for rule in _RULES:
        is_holiday |= close.index.isin(rule.dates(close.index[0], close.index[-1]))
    return close[~(is_holiday & (close.diff() == 0))]

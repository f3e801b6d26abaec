import pandas as pd

from weakrepro.replication.information_matrices.holidays import without_filled_holidays


def test_only_a_holiday_that_repeats_the_close_before_is_dropped():
    days = pd.bdate_range("2004-01-01", "2004-12-31")
    # England's bank holidays of 2004 after New Year's Day. Christmas fell on a Saturday.
    holidays = ["04-09", "04-12", "05-03", "05-31", "08-30", "12-27", "12-28"]
    constant = pd.Series(100.0, days)
    dropped = days.difference(without_filled_holidays(constant).index)
    assert dropped.strftime("%m-%d").tolist() == holidays
    assert len(without_filled_holidays(constant.cumsum())) == len(days)

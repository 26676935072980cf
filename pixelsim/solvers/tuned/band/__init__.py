"""The tuned searches across a band, where one state serves all subcarriers."""

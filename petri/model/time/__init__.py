"""Periods, calendars and timetables, and times as a person says them."""

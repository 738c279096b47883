"""What the general kernel adds to the plain one: carriers, arcs that choose, and calendars.

A firing is chosen (`choosing`), its tokens are put in the order of delivery (`arranging`), and it
starts and ends (`firings`). `alarms` keeps the clock, and `pools` the shifts and failures.
"""

"""What the general kernel adds to the plain one: carriers, arcs that choose, and calendars.

A firing is chosen (`combining`, `choosing`), its tokens are put in the order of delivery
(`arranging`), and it starts and ends (`firings`). `alarms` keeps the clock, `pools` the shifts and
failures, and `handover` the work that outlasts a shift.
"""

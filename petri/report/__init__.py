"""Text, drawings, plots and pages. Private: use ``petri.draw`` and ``petri.view``."""

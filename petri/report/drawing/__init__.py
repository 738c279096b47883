"""Drawings of nets: `sheets` chooses what to show, `dot` describes it and `layout` renders it."""

from petri.report.drawing.figure import Drawing, draw_net, net_svg

__all__ = ["Drawing", "draw_net", "net_svg"]

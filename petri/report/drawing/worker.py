"""The program that runs Graphviz: jobs as JSON on standard input, one line of base64 for each.

Graphviz cannot be interrupted and can crash, so it gets a process of its own. This file is run by
its path and imports nothing of petri. If it fails, the last line on standard error says why.
"""

import base64
import faulthandler
import json
import signal
import sys

NO_PYGRAPHVIZ = 10  # an exit status
_LONGEST_PNG_SIDE = 12_000  # pixels
_LONGEST_PDF_SIDE = 190  # inches; readers refuse more than 200


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    request = json.load(sys.stdin.buffer)
    try:
        import pygraphviz
    except Exception as error:  # a library that is missing or half installed raises anything
        print(f"{type(error).__name__}:", *str(error).split(), file=sys.stderr)
        sys.exit(NO_PYGRAPHVIZ)

    for source in request["sources"]:
        faulthandler.dump_traceback_later(request["seconds"], exit=True)  # needs no GIL
        graph = pygraphviz.AGraph(string=source)
        if request["format"] == "png":
            graph.graph_attr.update(dpi="120", size=str(_LONGEST_PNG_SIDE / 120))
        elif request["format"] == "pdf":
            graph.graph_attr.update(size=str(_LONGEST_PDF_SIDE))
        picture = graph.draw(format=request["format"], prog=request["program"])
        if not picture:
            sys.exit(f"it gave an empty {request['format']} picture")
        print(base64.b64encode(picture).decode(), flush=True)


if __name__ == "__main__":
    main()

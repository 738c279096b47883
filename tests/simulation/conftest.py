import pytest

import petri


@pytest.fixture
def run_text(tmp_path):
    """Simulate a net from its text: once, with a trace, unless told otherwise."""

    def run(text, **options):
        (tmp_path / "net.yaml").write_text(text, "utf-8")
        return petri.simulate(tmp_path / "net.yaml", **{"replications": 1, "trace": True} | options)

    return run

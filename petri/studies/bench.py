"""What every step works with: the study's values, its nets and the runner of points."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from petri._support.bundled import bundled_files
from petri._support.errors import InputError, suggest
from petri.formats.language.table_values import is_file_name, path_in
from petri.formats.loading import find_net, load
from petri.model.net import Net
from petri.simulation.options import Options, resolve_options
from petri.studies.measures import parameters_of
from petri.studies.points import Points
from petri.studies.reading import Study
from petri.studies.schema import StepSpec
from petri.studies.values import Values


class Bench:
    """``settings`` and ``overrides`` (of simulation options) come from the caller."""

    def __init__(
        self,
        study: Study,
        settings: Mapping[str, Any],
        overrides: Mapping[str, Any],
        points: Points,
    ) -> None:
        self.study, self.settings, self.points = study, settings, points
        self.overrides = {key: value for key, value in overrides.items() if value is not None}
        self.values = Values(study.document, study.names)

    def at(self, step: str, *keys: str | int) -> AbstractContextManager[None]:
        """Give any error the line of this entry of a step."""
        return self.values.at("steps", step, *keys)

    def path(self, name: str) -> Path:
        """A net beside the study, or a bundled one."""
        found = find_net(name.replace("\\", "/"), self.study.path.parent)
        is_the_study = found.samefile(self.study.path)  # the two may well share a name
        return bundled_files("nets").get(name, found) if is_the_study else found

    def knows(self, net: str, name: str) -> bool:
        """Whether the net has this parameter or table."""
        model = load(self.path(net))
        return name in model.parameters or any(
            f".{p}".endswith(f".{name}") for p in model.parameters
        )

    def value_for_net(self, text: str, names: Mapping[str, Any]) -> Any:
        """A value under ``set``: a file, a value of the study's, or text for the net to read."""
        if is_file_name(text):
            return str(path_in(self.study.path.parent, text))
        try:
            value = self.values.plain(text, names)
        except InputError:
            folder = path_in(self.study.path.parent, text)
            return str(folder) if "/" in text and os.path.isdir(folder) else text
        return "none" if value is None else value

    def settings_of(
        self, step: StepSpec, more: Mapping[str, str] = {}, names: Mapping[str, Any] = {}
    ) -> dict[str, Any]:
        """What a step sets: the values that it takes as ``calibrated``, its own, then ``more``."""
        fitted = {}
        if step.calibrated:
            steps = self.study.spec.steps
            done = [key for key in steps if steps[key].calibrate and key in self.values.layers[0]]
            if step.calibrated not in done:
                hint = suggest(step.calibrated, done)
                raise InputError(f'"{step.calibrated}" is no earlier step that calibrates.{hint}')
            fitted = dict(self.values.layers[0][step.calibrated]["parameters"])
        texts = {**step.set, **more}
        return fitted | {key: self.value_for_net(text, names) for key, text in texts.items()}

    def net(self, name: str, settings: Mapping[str, Any]) -> Net:
        """Load a net with the caller's settings, where it has them, and then the step's."""
        given = {key: value for key, value in self.settings.items() if self.knows(name, key)}
        return load(self.path(name), given | dict(settings))

    def options(self, net: Net, step: StepSpec) -> Options:
        """The caller's options, then the step's, the study's and the net's. All share one seed."""
        names, found = parameters_of(net), dict[str, Any](seed=0)
        for run in (self.study.spec.simulate, step.simulate):
            for key, text in run or ():
                if text is not None:
                    with self.values.at("simulate"):
                        found[key] = self.values.plain(text, names)
        return resolve_options(net, **found | self.overrides)

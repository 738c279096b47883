"""Checking a YAML document against a pydantic model, with messages for people."""

from __future__ import annotations

import copy
import typing
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, WithJsonSchema

from petri._support.errors import InputError, Problem, suggest
from petri.formats.yaml_file import Document


class Section(BaseModel):
    """A mapping with fixed keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


def list_as_text(value: Any) -> Any:
    """Let a YAML list stand for the expression ``[a, b]``."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return f"[{', '.join(value)}]"
    return value


def one_or_many(value: Any) -> Any:
    """Let a single value stand for a list of one."""
    return [] if value is None else [value] if isinstance(value, str) else value


def short_for(key: str) -> Callable[[Any], Any]:
    """Let a bare value stand for a mapping with that one key, and nothing for an empty one."""
    return lambda value: {} if value is None else value if isinstance(value, dict) else {key: value}


Text = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
Texts = Annotated[list[Text], BeforeValidator(one_or_many, list[Text] | Text)]
#: The text of an expression. A YAML list is taken as the expression ``[a, b]``.
Expression = Annotated[
    str,
    BeforeValidator(list_as_text),
    WithJsonSchema({"type": ["string", "number", "boolean", "array"]}),
]
V = TypeVar("V")
#: A mapping from names, which may be left empty.
Named = Annotated[dict[str, V], BeforeValidator(lambda value: {} if value is None else value)]
M = TypeVar("M", bound=Section)

_CAUSES = {
    "string_type": "needs a single value",
    "dict_type": 'needs "name: value" entries',
    "model_type": 'needs "key: value" entries',
    "list_type": "needs a list",
    "bool_parsing": "needs true or false",
    "bool_type": "needs true or false",
    "int_parsing": "needs a whole number",
    "float_parsing": "needs a number",
}


def validate(model: type[M], document: Document) -> tuple[M | None, list[Problem]]:
    """Return all the faults, and what is left without the faulty entries so that checks go on."""
    problems = list(document.problems)
    data = document.data
    for attempt in range(4):
        try:
            return model.model_validate(data), problems
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        if not attempt:
            problems += [
                Problem(_message(model, error), document.at(*error["loc"]))
                for error in errors[:200]
            ]
            data = copy.deepcopy(data)
        for error in reversed(errors):
            _remove(data, error["loc"])
    return None, problems


def validated(model: type[M], document: Document) -> M:
    """The document as a ``model``, or an error that lists all its faults."""
    result, problems = validate(model, document)
    if result is None or problems:
        raise InputError(problems)
    return result


def _remove(data: Any, path: tuple[Any, ...]) -> None:
    holder = last = None
    for key in path:
        in_list = isinstance(data, list) and isinstance(key, int) and key < len(data)
        if not (in_list or (isinstance(data, dict) and key in data)):
            break
        holder, last, data = data, key, data[key]
    if holder is not None:
        del holder[last]


def _message(model: type[Section], error: Any) -> str:
    path = [f"item {key + 1}" if isinstance(key, int) else key for key in error["loc"]]
    inside = f" in {' > '.join(path[:-1])}" if path[1:] else ""
    if error["type"] == "extra_forbidden":
        keys = _keys_at(model, error["loc"][:-1])
        hint = suggest(path[-1], keys) or f" The keys are: {', '.join(keys)}."
        if ":" in path[-1]:
            hint = " Put a space after the colon."
        return f'unknown key "{path[-1]}"{inside}.{hint}'
    if error["type"] == "missing":
        return f'"{path[-1]}" is missing{inside}.'
    subject = f'"{path[-1]}"{inside}' if path else "the file"
    if error["type"] == "literal_error":
        choices = error["ctx"]["expected"].replace("'", "")
        hint = suggest(str(error["input"]), choices.replace(" or ", ", ").split(", "))
        return f'{subject} must be {choices}, not "{error["input"]}".{hint}'
    cause = _CAUSES.get(error["type"]) or error["msg"].removeprefix("Value error, ")
    return f"{subject} {'is empty; it ' * (error['input'] is None)}{cause.rstrip('.')}."


def _keys_at(model: type[Section], path: tuple[Any, ...]) -> list[str]:
    fields = {item.alias or name: item for name, item in model.model_fields.items()}
    for index, key in enumerate(path):
        if key in fields:
            kinds, skip = [(fields[key].annotation, 0)], index + 1
            for kind, levels in kinds:
                if isinstance(kind, type) and issubclass(kind, Section):
                    return _keys_at(kind, path[skip + levels :])
                deeper = typing.get_origin(kind) in (dict, list)
                kinds += [(inner, levels + deeper) for inner in typing.get_args(kind)]
    return list(fields)

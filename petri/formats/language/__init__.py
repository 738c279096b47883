"""The net language: YAML with parameters, modules and repetition, expanded to one net."""

from petri.formats.language.reader import files_read, json_schema, read

__all__ = ["files_read", "json_schema", "read"]

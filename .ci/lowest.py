"""Print the lowest version of each dependency that pyproject.toml allows, as pip constraints."""

import re
import sys
import tomllib
from pathlib import Path

#: The extras that users install. The tools of the others may be of any version.
EXTRAS = ("cluster", "pandas")

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
extras = (line for name in EXTRAS for line in project["optional-dependencies"][name])
for line in (*project["dependencies"], *extras):
    bound = re.fullmatch(r"([\w.-]+)(?:\[.*\])?\s*>=\s*([\w.]+)[^;]*(;.*)?", line)
    if not bound:
        sys.exit(f'pyproject.toml: "{line}" needs a lowest version, as in name>=1.2')
    print(f"{bound[1]}=={bound[2]}{bound[3] or ''}")

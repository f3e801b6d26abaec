"""Print a pin at the lowest allowed version for each requirement that pyproject.toml bounds from below."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
extras = [each for group in project["optional-dependencies"].values() for each in group]
for requirement in project["dependencies"] + extras:
    if bound := re.match(r"([\w-]+)>=([\d.]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")

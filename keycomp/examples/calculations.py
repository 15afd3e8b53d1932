"""What the demo's participant finds on its workbench."""

from typing import Any

import numpy as np
from django.contrib.auth.models import User

from analysis.arrays import Floats
from comparisons.models import Participant
from documents.calculators.budget import BUDGET
from documents.calculators.budget_chain import example
from documents.calculators.closure import DUAL
from documents.calculators.tool import Files, Tool
from documents.formatting.spreadsheet_text import csv_bytes
from workbench.actions import save_calculation


def save_examples(user: User, laboratory: Participant, polygon: Floats) -> None:
    def save(tool: Tool, name: str, options: dict[str, Any], files: Files) -> None:
        outcome = tool.run(options, files)
        given: dict[str, Any] = {"options": options, "files": files, "outcome": outcome}
        save_calculation(user, tool=tool, name=name, laboratory=laboratory, **given)

    random, n = np.random.default_rng(3), len(polygon)
    table = random.normal(0, 0.15, n)
    differences = (table - table.mean())[:, None] - polygon + random.normal(0, 0.12, (n, n))
    rows: list[list[Any]] = [
        [b + 1, t + 1, round(differences[b, t], 2)] for b, t in np.ndindex(n, n)
    ]
    readings = "simulated.csv", csv_bytes([["bottom", "top", "difference"], *rows])
    save(BUDGET, "An end gauge: the GUM's example H.1", {}, {"budget": example("gum-h1")})
    save(
        DUAL,
        "The polygon on our indexing table (simulated)",
        {"unit": "arcsec"},
        {"readings": readings},
    )

"""Every tool of the workbench, by subject."""

from documents.calculators import retroreflectometer
from documents.calculators.ball_bar import BALL_BAR
from documents.calculators.budget import BUDGET
from documents.calculators.closure import DUAL, SIMPLE
from documents.calculators.design import DESIGN
from documents.calculators.subdivision import SUBDIVISION
from documents.calculators.trilateration import TRILATERATION

SUBJECTS = {
    "Circle closure": [SIMPLE, DUAL, SUBDIVISION, DESIGN],
    "Uncertainty": [BUDGET],
    "Retroreflectometer": retroreflectometer.TOOLS,
    "Laser ball bar": [TRILATERATION, BALL_BAR],
}
TOOLS = {tool.kind: tool for tools in SUBJECTS.values() for tool in tools}

"""The settings of a series, and their TOML file."""

from documents.protocol.links import Artefact, Earlier, Linking
from documents.protocol.measurands import Capability, Measurand
from documents.protocol.model import (
    MAX_GRID_POINTS,
    MAX_TRIALS,
    MONITORING_CAVEAT,
    Analysis,
    Correlation,
    Grid,
    MonitoringSlope,
    Participant,
    Pressure,
    Protocol,
)

__all__ = [
    "MAX_GRID_POINTS",
    "MAX_TRIALS",
    "MONITORING_CAVEAT",
    "Analysis",
    "Artefact",
    "Capability",
    "Correlation",
    "Earlier",
    "Grid",
    "Linking",
    "Measurand",
    "MonitoringSlope",
    "Participant",
    "Pressure",
    "Protocol",
]

"""The error raised for data or settings that cannot be analysed."""


class AnalysisError(ValueError):
    """The message is for the user. `participant` lets a caller add the file and line."""

    def __init__(self, message: str, *, participant: str | None = None) -> None:
        super().__init__(message)
        self.participant = participant

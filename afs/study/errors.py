"""The error that every part of the study raises."""


class StudyError(RuntimeError):
    """Runs failed, or stored results cannot be used."""

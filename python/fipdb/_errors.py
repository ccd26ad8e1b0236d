class SolverError(RuntimeError):
    """The solver could not run: Node is missing, its process has ended, or a backend has failed."""


class FipdbWarning(UserWarning):
    """Something that fipdb ignored, doubted or worked around."""

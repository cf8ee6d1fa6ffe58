"""The error for a model that has no estimate."""

from collections.abc import Iterable

from netkit.core.base.errors import DataError


class FitError(DataError):
    """The model cannot be fitted to this network. No unconverged fit is ever returned.

    Attributes
    ----------
    cause : {"collinear", "infinite", "degenerate", "unconverged"}
    statistics : tuple of str
        The statistics at fault, where they are known.

    Examples
    --------
    >>> import netkit as nk
    >>> try:
    ...     nk.fit_ergm(nk.datasets.load("karate"), "edges + isolates")
    ... except nk.ergm.FitError as error:
    ...     print(error.cause, error.statistics)
    infinite ('isolates',)
    """

    def __init__(
        self, message: str, cause: str = "unconverged", statistics: Iterable[str] = ()
    ) -> None:
        super().__init__(message)
        self.cause, self.statistics = cause, tuple(statistics)

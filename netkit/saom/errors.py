"""The error for a model that has no estimate."""

from collections.abc import Iterable

from netkit.core.base.errors import DataError


class FitError(DataError):
    """The model cannot be fitted to this panel. No unconverged fit is ever returned.

    Attributes
    ----------
    cause : {"collinear", "infinite", "rate", "turnover", "unconverged"}
        Effects that the data cannot tell apart, an estimate that grows without bound, a rate that
        does so, waves that have too little in common, or none of these.
    parameters : tuple of str
        The parameters at fault, where they are known.

    Examples
    --------
    >>> import netkit as nk
    >>> panel = nk.datasets.load("demo_panel")
    >>> try:
    ...     nk.fit_saom(panel, "sameX('music') + simX('music')", behavior="music", rng=0)
    ... except nk.saom.FitError as error:
    ...     print(error.cause)
    collinear
    """

    def __init__(
        self, message: str, cause: str = "unconverged", parameters: Iterable[str] = ()
    ) -> None:
        super().__init__(message)
        self.cause, self.parameters = cause, tuple(parameters)

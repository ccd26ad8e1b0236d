from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np


class Result(Mapping[str, Any]):
    """The members of a result file, as attributes: `power` [B,K,N] in watts, `bits` [B,N], `status` [B] and the rest.

    The axes count scenarios, tones and users, and are all there even if the gains had fewer.
    `numpy.savez(path, **result)` writes a result file.
    """

    def __init__(self, members: dict[str, Any]) -> None:
        self.__dict__ = members

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __repr__(self) -> str:
        shapes = (f"{name} {list(np.shape(value))}".removesuffix(" []") for name, value in vars(self).items())
        return f"<fipdb.Result: {', '.join(shapes)}>"

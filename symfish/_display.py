"""Lets results print, and display in a notebook, though the reports that they show as lie above them."""

from collections.abc import Callable
from typing import ClassVar


class Displayable:
    """A value that IPython shows, and `print` as the terminal does. The top of the package supplies how."""

    view: ClassVar[Callable[[object], dict[str, str]]]
    _text: ClassVar[Callable[[object], str]]

    def __str__(self) -> str:
        return Displayable._text(self)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        return Displayable.view(self)

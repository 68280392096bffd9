"""What a command of the window is. Each part may declare its own, for `actions` to list."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from routelab.app.window.scenarios.panels import AnyDesk

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow

Rule = Callable[["MainWindow"], object]


@dataclass(frozen=True)
class Action:
    """`enabled`, `checked` and `retitle` are asked whenever the window's state changes.

    While a scenario is shown, an action that is `for_plan` is off, and one that has `for_desk`
    does the first of that pair, if the second allows it.
    """

    id: str
    title: str
    do: Callable[["MainWindow"], None]
    keys: str = ""
    help: str = ""
    icon: str = ""
    enabled: Rule = lambda window: True
    checked: Rule | None = None
    for_plan: bool = False
    retitle: Callable[["MainWindow"], str] | None = None
    for_desk: tuple[Callable[[AnyDesk], None], Callable[[AnyDesk], object]] | None = None

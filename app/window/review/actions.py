"""The commands that look at runs."""

from routelab.app.window.common.action import Action

REVIEW_ACTIONS = (
    Action(
        "back",
        "Bac&k through the run",
        lambda w: w.reviewer.rewind.move_by(-1),
        "Alt+Left",
        enabled=lambda w: w.document.shown,
        for_plan=True,
    ),
    Action(
        "forward",
        "&Forward through the run",
        lambda w: w.reviewer.rewind.move_by(1),
        "Alt+Right",
        enabled=lambda w: w.document.shown,
        for_plan=True,
    ),
    Action(
        "branch",
        "Branch &here",
        lambda w: w.reviewer.rewind.branch(),
        "Ctrl+F5",
        "Start the chosen search from the plan on the map",
        enabled=lambda w: w.reviewer.rewind.can_branch,
        for_plan=True,
    ),
    Action(
        "race",
        "R&ace...",
        lambda w: w.reviewer.ask_race(),
        "Ctrl+Shift+R",
        "Run two to four methods against each other on one clock",
        enabled=lambda w: w.reviewer.can_race,
        for_plan=True,
    ),
    Action(
        "compare",
        "&Compare two plans...",
        lambda w: w.reviewer.ask_comparison(),
        "Ctrl+Shift+C",
        "See the legs, stops and figures that differ between two plans",
        enabled=lambda w: w.reviewer.can_compare,
        for_plan=True,
    ),
    Action(
        "export-gif",
        "Animation of the run (.gif)...",
        lambda w: w.reviewer.ask_gif(),
        enabled=lambda w: w.reviewer.rewind.frames > 1,
        for_plan=True,
    ),
)

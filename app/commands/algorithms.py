"""`routelab algorithms`."""

from argparse import Namespace
from textwrap import fill

from routelab.app.commands.common import recipe_option
from routelab.app.commands.common.output import print_json
from routelab.solvers import registry
from routelab.solvers.features import WHOLE_MODEL
from routelab.solvers.method import Method
from routelab.solvers.parameters import Parameter, Value

_WIDTH = 100


def run(options: Namespace) -> int:
    """Print the registry."""
    recipe_option.load(options)
    groups = {
        "constructors": registry.methods("constructor"),
        "searches": registry.methods("search"),
    }
    if options.json:
        print_json({group: [_facts(m) for m in methods] for group, methods in groups.items()})
        return 0
    for group, methods in groups.items():
        print(group.capitalize(), *map(_description, methods), sep="\n\n", end="\n\n")
    return 0


def _facts(method: Method) -> dict[str, object]:
    paper = method.preset("paper")
    parameters = []
    for parameter in method.parameters:
        facts: dict[str, object] = {
            "name": parameter.name,
            "type": parameter.kind,
            "default": parameter.default,
            "paper": paper[parameter.name],
            "help": parameter.help,
        }
        if parameter.kind == "choice":
            facts["choices"] = parameter.choices
        elif parameter.kind != "bool":
            facts |= {"low": parameter.low, "high": parameter.high}
        parameters.append(facts)
    return {"name": method.name, "parameters": parameters}


def _description(method: Method) -> str:
    default = " (the default)" if method.name == registry.DEFAULT_SEARCH else ""
    lines = [f"  {method.name}: {method.title}{default}"]
    lines += [_indented(text, 4) for text in (method.summary, method.paper) if text]
    if lacking := sorted(feature.value for feature in WHOLE_MODEL - method.handles):
        lines.append(_indented(f"Cannot handle {', '.join(lacking)}.", 4))
    paper = method.preset("paper")
    for parameter in method.parameters:
        lines += [f"    {_setting(parameter, paper[parameter.name])}", _indented(parameter.help, 8)]
    return "\n".join(filter(None, lines))


def _setting(parameter: Parameter, paper: Value) -> str:
    values = {"bool": "true or false", "choice": ", ".join(parameter.choices)}.get(
        parameter.kind, f"{parameter.low:g} to {parameter.high:g}"
    )
    differs = f"; paper: {paper}" if paper != parameter.default else ""
    return f"{parameter.name}={parameter.default}  ({values}{differs})".lower()


def _indented(text: str, columns: int) -> str:
    return fill(text, _WIDTH, initial_indent=" " * columns, subsequent_indent=" " * columns)

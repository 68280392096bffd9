"""Files whose reading raises one question, and once that is answered a second."""

from dataclasses import replace
from pathlib import Path

from routelab.instances.io import formats, tables
from routelab.instances.questions import (
    Answer,
    Question,
    UnmetRule,
    require_answers,
    rule_questions,
)

ROUNDING = Question(
    "Are the legs rounded?",
    (Answer("Exact", "rounding", "exact"), Answer("Rounded", "rounding", "round")),
)
BREAKS = UnmetRule("breaks", "drivers' breaks", "vehicle <b>1</b>")
LET_GO = rule_questions([BREAKS], ())[0].answers[0].label
_TEXTS = {
    ".csv": "id,x,y\ndepot,0,0\na,300,0\nb,0,400\n",
    ".vrp": "NAME: asks\nTYPE: CVRP\nDIMENSION: 3\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 300 0\n3 0 400\nDEMAND_SECTION\n1 0\n2 1\n3 1\n"
    "DEPOT_SECTION\n1\n-1\nEOF\n",
}


def asking_file(folder, monkeypatch, name="asks.vrp"):
    """Write a file of two stops, and make the readers ask about it and no other."""
    file = folder / name
    file.write_text(_TEXTS[file.suffix])
    module, reader = (tables, "read_stops") if file.suffix == ".csv" else (formats, "read_instance")
    plain = getattr(module, reader)

    def read(path, choices=tables.Choices(), *rest, **options):  # noqa: B008
        if Path(path) != file:
            return plain(path, choices, *rest, **options)
        require_answers([] if choices.rounding else [ROUNDING])
        require_answers(rule_questions([BREAKS], choices.let_go))
        return replace(plain(path, choices, *rest, **options), let_go=(str(BREAKS),))

    monkeypatch.setattr(module, reader, read)
    return file

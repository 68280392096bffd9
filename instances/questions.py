"""Input that can be read in several ways, and rules in it that Routelab cannot honour.

A reader never guesses where the guess could change the plan. It makes a `Question`. The window
asks it, and the command line and `read` refuse with `Unanswered`, which names the options.
"""

import shlex
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from routelab.instances.errors import InputError

EVERY_RULE = "all"
"""With `--let-go`, it stands for every rule that cannot be honoured."""


@dataclass(frozen=True)
class Answer:
    """One reading, and the option that chooses it: `--unit service=min` has the `flag` "unit".

    `Choices.with_answer` applies it.
    """

    label: str
    flag: str
    value: str = ""

    def __str__(self) -> str:
        return f"--{self.flag} {shlex.quote(self.value)}" if self.value else f"--{self.flag}"


@dataclass(frozen=True)
class Question:
    """`text` names the place and the cause. A preview shows the first of the `answers`."""

    text: str
    answers: tuple[Answer, ...]

    @classmethod
    def of(cls, text: str, key: str, labels: Mapping[str, str], flag: str = "answer") -> "Question":
        """Return a question that `--FLAG KEY=VALUE` answers, given the label of each value."""
        return cls(text, tuple(Answer(labels[value], flag, f"{key}={value}") for value in labels))

    def __str__(self) -> str:
        return "\n".join([self.text, *(f"  {its.label}: {its}" for its in self.answers)])


class Unanswered(InputError):
    """All the questions that keep a file from being planned."""

    def __init__(self, questions: Sequence[Question]) -> None:
        self.questions = tuple(questions)
        super().__init__("")
        self.cause = "\n".join(map(str, questions))  # whole, however many there are
        self.place_in(None)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.questions,), {**vars(self), "args": self.args}


def require_answers(questions: Iterable[Question]) -> None:
    """Raise `Unanswered` if there is a question."""
    if questions := tuple(questions):
        raise Unanswered(questions)


@dataclass(frozen=True)
class UnmetRule:
    """A rule of the input that Routelab cannot honour. It stops a run until the user lets it go.

    `key` is its name for `--let-go`, such as "breaks", and `rule` its words, such as "drivers'
    breaks". `source` says where the input states it, such as "column 'Lunch'" or "vehicles 1, 2".
    `others` are answers that avoid letting it go.
    """

    key: str
    rule: str
    source: str
    others: tuple[Answer, ...] = ()

    def __str__(self) -> str:
        """Return the entry for `Instance.let_go`."""
        return f"{self.rule} ({self.source})"


def rule_questions(rules: Iterable[UnmetRule], let_go: Collection[str]) -> list[Question]:
    """Return a question for each of the rules that the user has not let go."""
    return [
        Question(
            f"The plan cannot honour {rule}.",
            (Answer("Plan without this rule", "let-go", rule.key), *rule.others),
        )
        for rule in rules
        if rule.key not in let_go and EVERY_RULE not in let_go
    ]

"""The questions about the matrices of one instance, and the answers that the user has given."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from routelab.instances.errors import InputError
from routelab.instances.questions import Question
from routelab.instances.wording import listed, quoted


@dataclass(frozen=True)
class Asker:
    """Collects questions about one `file` of one `kind` of leg. Copies share `questions`."""

    answers: Mapping[str, str]
    file: str = ""
    kind: str = "distance"
    questions: dict[str, Question] = field(default_factory=dict)

    def is_answered(self, key: str) -> bool:
        return key in self.answers

    def choose(self, key: str, text: str, choices: Mapping[str, str], flag: str = "answer") -> str:
        """Return the user's choice. Without one, keep the question and return the first choice.

        `choices` has the label of each value for `--answer KEY=VALUE`, or for another `flag`.
        """
        if (given := self.answers.get(key)) is None:
            self.questions.setdefault(key, Question.of(f"{self.file}: {text}", key, choices, flag))
            return next(iter(choices))
        if given not in choices:
            raise InputError(f"{quoted(given)} is no answer for {key}; use {listed(choices)}")
        return given

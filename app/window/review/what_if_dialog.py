"""What if? The questions, their answers in a table, and one answer's routes beside today's."""

from functools import partial

from PySide6.QtWidgets import QWidget

from routelab.app.window.common.kernels import Kernels
from routelab.app.window.document.document import Document
from routelab.app.window.review.side_maps import SideMaps
from routelab.app.window.review.what_if_work import Findings, Step, WhatIfWork
from routelab.instances.plan import Tours
from routelab.instances.wording import capital
from routelab.solvers.running.settings import Settings
from routelab.solvers.what_if import wording
from routelab.solvers.what_if.questions import Question
from routelab.solvers.what_if.study import Answer, Study, usual_seconds
from routelab.widgets.common.controls import Line, button, column, label, paragraph, row
from routelab.widgets.common.fields import Number
from routelab.widgets.common.text import tooltip
from routelab.widgets.panels.plan_card import PlanCard
from routelab.widgets.panels.what_if_questions import WhatIfQuestions
from routelab.widgets.tables.table import Column, Table

_LEAST_ROWS, _MOST_ROWS = 4, 12


class WhatIfDialog(SideMaps):
    """Plans the day as it is when it opens, and answers questions in the order of the clicks.

    Answers that were found before Cancel stay on show.
    """

    def __init__(self, parent: QWidget, document: Document, kernels: Kernels) -> None:
        self.headings = [Line("heading") for _ in range(2)]
        self.cards = [PlanCard(row(heading)) for heading in self.headings]
        super().__init__(parent, document, "What if?", self.cards, same_keys=True)
        assert document.opened is not None
        instance, self._kernels, self._opened = self._scene.instance, kernels, document.opened
        shown = document.shown if document.has_plan else None
        self._present = shown.best.tours.plan() if shown else None
        self.findings: Findings | None = None
        self._waiting: list[Question] = []
        self._efforts: dict[Question, float] = {}
        """The seconds with which each question was answered."""
        self._drawn: dict[PlanCard, Answer] = {}
        self.questions = WhatIfQuestions(instance)
        self.table = Table("The answers will stand here, side by side.", "framed", fit_up_to=260)
        self.table.setAccessibleName("Answers")
        self.table.horizontalHeader().setSectionsClickable(False)
        self.detail = paragraph(selectable=True)
        self.seconds = Number(0.01, 3600, usual_seconds(instance), whole=False)
        self.seconds.setAccessibleName("Seconds for each search")
        help = "Make this change to the open instance and show these routes. Undo takes it back"
        self.adopt = button("Use this answer", self._adopt, help)
        self._lay_out()
        self.questions.asked.connect(self._ask)
        self.table.item_picked.connect(self._show_chosen)
        self.cards[1].hide()
        if document.drawing:
            self.headings[0].setText("THE PLAN THAT YOU HAVE" if self._present else "")
            self._draw(self.cards[0], document.drawing, complete=document.complete)
        self._go_on()

    @property
    def answers(self) -> list[Answer]:
        """The rows of the table."""
        study = self.findings and self.findings.study
        return [study.base, *study.answers.values()] if study else []

    def cancel_note(self) -> str:
        return "Cancelled."

    def _lay_out(self) -> None:
        theme = self.theme
        self.seconds.setFixedWidth(theme.px(70))
        self.seconds.setSizePolicy(self.adopt.sizePolicy())
        self._fit_table()
        self.detail.setMinimumHeight(theme.px(34))
        maps = row(*self.cards, spacing=12)
        right = column(self.table, self.detail, maps, spacing=8, grow=maps)
        body = row(self.questions, right, spacing=12, grow=right)
        effort = label("Seconds for each search"), self.seconds
        ends = self.adopt, self.cancel
        foot = row(*effort, self.note, self.bar, *ends, spacing=8, grow=(0, 0, 4, 1))
        self.set_content(column(body, foot, margin=12, spacing=8, grow=body), 1280, 700)

    def _fit_table(self) -> None:
        rows = min(max(len(self.answers), _LEAST_ROWS), _MOST_ROWS / self.theme.scale)
        self.table.setFixedHeight(self.theme.px(23) * int(rows) + self.theme.px(32))

    def _ask(self, questions: list[Question]) -> None:
        self.seconds.interpretText()
        self._waiting += questions
        if not self.busy:
            self._go_on()

    def _go_on(self) -> None:
        """Begin the next piece of work: the day as it is, a question, or the stale answers."""
        if self.findings is None:
            self._start(partial(Study.begin, self._scene.instance, self._present))
            return
        study, usual = self.findings.study, self.findings.usual
        while self._waiting:
            question = self._waiting.pop(0)
            question = usual.get(question.key, question) if question.vehicle is None else question
            is_known = self._efforts.get(question, 0.0) >= self.seconds.value()
            if not (self.findings.refusals[question.key] or is_known):
                self._start(partial(study.asked, question), question)
                return
            self._choose(question)
        if study.stale:
            self._start(study.caught_up)
        else:
            self._end(self._summary(), "bad" if self._refusals() else "note")

    def _start(self, step: Step, question: Question | None = None) -> None:
        seconds, drawing = self.seconds.value(), self._document.drawing
        settings = Settings(seconds=seconds)
        task = WhatIfWork(self._kernels, self._opened, drawing, settings, step, self.findings)
        task.progressed.connect(self._progress)
        self._slot.start(task, partial(self._take, question, seconds), self._fail)
        self.bar.setValue(0)
        self._refresh()

    def _take(self, question: Question | None, seconds: float, findings: Findings) -> None:
        self._efforts |= {question: seconds} if question else {}
        if self.findings is None:
            self.questions.settle(findings.usual, findings.refusals)
        self.findings = findings
        self._fill(findings.study)
        self._choose(question)
        self._go_on()

    def _refusals(self) -> list[str]:
        """The questions that turned out to have no answer only once they were tried."""
        refused = self.findings.study.refused if self.findings else {}
        instance = self._scene.instance
        return [f"{question.title(instance)}: {why}" for question, why in refused.items()]

    def _summary(self) -> str:
        hint = "Click an answer to see its routes." if self.answers[1:] else "Click a question."
        return capital(" ".join(self._refusals()[::-1])) or hint

    def _fill(self, study: Study) -> None:
        answers, base = self.answers, study.base.outcome

        def cell(figure: wording.Figure, k: int) -> str:
            return figure.cell(answers[k].outcome, base)

        def tip(k: int) -> str:
            return tooltip(wording.explanation(study, answers[k]), heading=answers[k].title)

        columns = [
            Column("What if", lambda k: answers[k].title, None, 130, False),
            Column("In short", lambda k: wording.verdict(study, answers[k]), None, 130, False),
            *(Column(f.title, partial(cell, f), None, 70) for f in wording.figures(study)),
        ]
        self.table.fill(columns, len(answers), tip)
        self._fit_table()

    def _choose(self, question: Question | None) -> None:
        asked = [None, *self.findings.study.answers] if self.findings else []
        wanted = question and question in asked and asked.index(question)
        self.table.choose(wanted or self.table.chosen or 0, reveal=True)
        self._show_chosen()

    def _show_chosen(self) -> None:
        if self.findings is None:
            return
        study, chosen = self.findings.study, self.answers[self.table.chosen or 0]
        self.detail.setText(wording.explanation(study, chosen))
        self.cards[1].setVisible(chosen is not study.base)
        sides = zip(self.cards, self.headings, (study.base, chosen), strict=True)
        for card, heading, answer in sides:
            if self._drawn.get(card) is not answer:
                self._drawn[card], (scene, drawing) = answer, self.findings.maps[answer]
                heading.setText(answer.title.upper())
                self._draw(card, drawing, scene=scene)
        self._refresh()

    def _end(self, note: str, role: str = "note") -> None:
        self._waiting.clear()
        super()._end(note, role)

    def _refresh(self) -> None:
        super()._refresh()
        self.adopt.setEnabled(self.findings is not None)

    def _adopt(self) -> None:
        answer, document = self.answers[self.table.chosen or 0], self._document
        name = answer.title[0].lower() + answer.title[1:]
        about = (f"What if: {name}", *filter(None, [answer.change]))
        add = partial(document.add_run, name, about, Tours.of(answer.plan))
        self.accept()
        document.revise(f"what if: {name}", answer.instance, then=add)

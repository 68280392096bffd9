"""No scenario passes over a rule of the working day in silence."""

from dataclasses import replace

import pytest

from routelab.instances import generator
from routelab.instances.model import RushHours
from routelab.instances.model.working_day import rules_of
from routelab.instances.questions import Unanswered
from routelab.solvers import scenarios


@pytest.mark.parametrize("name", scenarios.TITLES)
def test_a_scenario_names_each_rule_and_runs_once_they_are_let_go(name):
    scenario, plain = scenarios.find(name), generator.uniform(6, 1)
    instance = replace(
        plain,
        stops=(replace(plain.stops[0], prize=5.0), *plain.stops[1:]),
        fleet=(replace(plain.fleet[0], break_time=5, break_after=5_000),),
        rush=RushHours.during([(10, 20, 0.5)]),
    )
    with pytest.raises(Unanswered) as asked:
        scenario.case(instance, scenario.params(), 1)
    answers = [question.answers[0] for question in asked.value.questions]
    assert [answer.value for answer in answers] == ["breaks", "optional-stops", "rush-hours"]
    with pytest.raises(Unanswered, match="cannot honour rush hours"):
        scenario.case(instance, scenario.answered(scenario.params(), answers[:2]), 1)

    case = scenario.case(instance, scenario.answered(scenario.params(), answers), 1)

    assert not rules_of(case.instance)
    assert [text.split(" (")[0] for text in case.instance.let_go] == [
        *("breaks", "optional stops", "rush hours")
    ]

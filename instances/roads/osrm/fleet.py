"""A server has one profile, so it knows nothing of a fleet's sizes, or of its other vehicles."""

from dataclasses import replace

from routelab.instances.io.tables.across.profiles import NO_OWN_LEGS, PROFILES
from routelab.instances.io.tables.choices import Choices
from routelab.instances.model import Instance, VehicleType
from routelab.instances.questions import Answer, UnmetRule, require_answers, rule_questions
from routelab.instances.roads.snapping import NOTE, ONE_PROFILE
from routelab.instances.roads.vehicle import road_vehicle
from routelab.instances.wording import listed, quoted

_FITS = Answer("The server's profile is made for this vehicle", "answer", "server=fits")


def on_one_profile(instance: Instance, profile: str, choices: Choices) -> Instance:
    """Return the instance with the vehicles noted that a server's profile is not made for.

    Raise `Unanswered` until the user has let their roads go, or has said that it fits them.
    """
    fleet = [k for k in instance.fleet if k.count != 0 and k.legs not in instance.travel.profiles]
    others = [kind for kind in fleet if _is_sized(kind) or _is_other(instance, kind, profile)]
    if not others:
        return instance
    names = listed(dict.fromkeys(quoted(k.name or k.profile or "the vehicle") for k in others))
    kinds = {(k.profile, k.weight, k.height, k.width, k.length) for k in fleet}
    if len(kinds) == 1 and choices.answers.get("server") == "fits":
        note = f"{NOTE}the server's profile is taken to be made for {names}."
        let_go = tuple(rule for rule in instance.let_go if NO_OWN_LEGS not in rule)
        return replace(instance, notes=(*instance.notes, note), let_go=let_go)
    source = f"{names}; a road map gives each vehicle its own roads"
    rule = UnmetRule(PROFILES, ONE_PROFILE, source, (_FITS,) * (len(kinds) == 1))
    require_answers(rule_questions([rule], choices.let_go))
    return replace(instance, let_go=(*instance.let_go, str(rule)))


def _is_sized(kind: VehicleType) -> bool:
    return any((kind.weight, kind.height, kind.width, kind.length))


def _is_other(instance: Instance, kind: VehicleType, profile: str) -> bool:
    """Whether a type is neither a van nor what the server's address names, nor let go before."""
    if kind.profile == profile or any(NO_OWN_LEGS in rule for rule in instance.let_go):
        return False
    own = road_vehicle(instance, kind)
    served = road_vehicle(instance, VehicleType(profile=profile))
    return own is None or own.profile not in ("van", served and served.profile)

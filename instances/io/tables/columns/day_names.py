"""Names of the columns for the rules of a working day, in the five languages.

These have too many spellings for a list, so each is a pattern over the folded words of a name.
"""

import re

from routelab.instances.io.tables.columns.roles import Kind


def _all(*parts: str) -> str:
    """Return the pattern of a name that has a word of each part, in any order."""
    return "".join(rf"(?=.*\b(?:{part})\b)" for part in parts)


def _only(words: str, beside: str) -> str:
    """Return the pattern of a name that has one of the `words`, and no others but those beside."""
    return rf"{_all(words)}(?:(?:{words}|{beside}|{_SMALL})\b ?)+$"


_SMALL = "of|the|per|pro|par|por|de|du|des|d|do|da|del|la|le|a|in|en|em|for|each|eur|usd|gbp|chf"
_MOST = r"max\w*|most|limit\w*|allowed|longest|hochst\w*"
_TIME = (
    "time|duration|length|zeit|dauer|temps|duree|tiempo|duracion|tempo|duracao"
    "|s|sec|seconds|min|mins|minutes|minuten|minutos|h|hrs|hours?|std|stunden|heures?|horas?"
)
_COST = r"costs?|rate|pay|fee|penalty|premium|\w*kosten|\w*zuschlag|cout|coste|costo|custo|penal\w+"
_AFTER = "after|every|due|threshold|beyond|nach|alle|apres|tras|despues|cada|apos|partir"
_FROM = "start|from|earliest|begins?|opens?|von|beginn|debut|desde|inicio"
_UNTIL = "end|to|until|latest|closes?|bis|ende|fin|hasta|fim|ate"
_SPAN = r"window|between|slot|\w*fenster|creneau|plage|fenetre|ventana|franja|janela|horario"
_BREAK = r"breaks?|lunch|rest|meal|(?:mittags)?pause\w*|pausas?|descanso|almuerzo|almoco|intervalo"
_DRIVING = r"driv(?:e|ing)|travel|lenk\w+|fahrzeit|conduite|conduccion|conducao"
_OVERTIME = r"overtime|uberstunden\w*|ueberstunden\w*|heures sup\w*|horas? extras?"
_RELOAD = r"reload(?:ing)?|refill|nachlad\w+|rechargement|recarga|recarregamento"
_UNLOAD = r"unload(?:ing)?|tip(?:ping)?|disposal|dump"
_SITE = r"at|depots?|sites?|places?|locations?|lager|\w*(?:depot|ort|stelle)|lieu|deposito|lugar"
_TRIPS = "trips|rounds|tours|reloads|touren|fahrten|tournees|rotations|voyages|viajes|viagens"
_LATE = r"late|lateness|delay|tardiness|verspa\w+|retard|retraso|atraso"
_SETUP = "set ?up|rue?stzeit|parkzeit"
_PREPARING = "parking|preparation|stationnement|preparacion|preparacao"
_CLOSED = r"closed|geschlossen|mittagspause|ferme|cerrado|fechado|lunch break"

_PATTERNS: dict[Kind, tuple[tuple[str, str], ...]] = {
    "fleet": (
        ("break_after_driving", _all(_BREAK, _DRIVING, f"{_AFTER}|before|without")),
        ("break_after", _all(_BREAK, _AFTER)),
        ("break_after", _all(_BREAK, "before|without", "work(?:ing)?|hours")),
        ("break_window", _all(_BREAK, _SPAN) + rf"(?!.*\b(?:{_FROM}|{_UNTIL})\b)|pausenfenster"),
        ("break_opens", _all(_BREAK, _FROM) + "|pausen(?:beginn|start)"),
        ("break_closes", _all(_BREAK, _UNTIL) + "|pausenende"),
        ("break break_window", _only(_BREAK, f"{_TIME}|drivers?|dejeuner")),
        ("overtime_cost", _all(_OVERTIME, _COST)),
        (
            "overtime_after",
            _all(_OVERTIME, f"{_AFTER}|ab") + "|(?:regular|normal) hours|regelarbeitszeit",
        ),
        ("max_driving", "(?!drive$|travel$)" + _only(_DRIVING, f"{_MOST}|{_TIME}|daily|day")),
        ("reload_depots", _all(f"{_RELOAD}|{_UNLOAD}", _SITE) + rf"(?!.*\b(?:{_TIME})\b)"),
        ("reload trips", _only(_RELOAD, f"{_TIME}|at|depot|can|may|allowed")),
        ("reload", _all(_TIME) + _only("tip(?:ping)?|disposal|dump", _TIME)),
        ("trips", _only(_TRIPS, f"{_MOST}|number|no|day|anzahl|tag|nombre|jour|numero|dia")),
        ("speed_factor", _all(r"speed|vitesse|velocidade?", r"factor|facteur|fator|multiplier")),
        ("speed_factor", "(?:geschwindigkeits|tempo) ?faktor|relative speed"),
        ("profile", _only(r"\w*profile?|perfil", "vehicle|routing|road|travel|matrix")),
        ("open_start", "open start|no fixed start|starts? anywhere|(?:offener|freier) start"),
        ("open_start", "(?:depart|inicio|salida|partida) li[bv]re"),
    ),
    "stops": (
        ("late_cost", _all(_LATE, _COST)),
        (
            "prize",
            _only(
                r"prize|penalty|reward|strafkosten|pramie|penalite|penalizacion|penalizacao|premio",
                r"skip\w*|drop\w*|unserved|unassigned|if|not|served|cost|stop|order|visit",
            ),
        ),
        ("prize", _all(r"skip\w*|unserved|outsourc\w+", _COST)),
        (
            "release",
            _only(
                r"released?|goods ready|ready at depot|freigabe\w*|ware bereit|bereitstellung\w*"
                "|mise a disposition|liberacion|liberacao",
                f"{_TIME}|{_FROM}|at|ab|date|hora",
            ),
        ),
        ("required", "(?:is )?(?:required|mandatory|optional|must serve|pflicht|obligat\\w+)$"),
        ("setup", _only(_SETUP, _TIME)),
        ("setup", _all(_TIME) + _only(_PREPARING, _TIME)),
        ("max_ride", _all(_MOST, "ride|transit|on board|fahrzeit|trajet|trayecto|viaje|viagem")),
        ("group", _only("alternat(?:ive[ns]|ivas|ivgruppe)|one of", "groupe?|grupo")),
        ("group", _all(r"alternativ\w+", "groupe?|grupo|set")),
        ("job", _only("pair|paar|paire|pareja", "id|no|nr|number")),
        ("closed", _only(_CLOSED, "between|for|lunch|hours|entre")),
    ),
    "depots": (("closed", _only(_CLOSED, "between|for|lunch|hours|entre")),),
}
_FIRST = re.compile(r"\b(?:1 st|1|first|erstes?|premier|primera|primeira)\b")
_LATER = re.compile(r"\b(?:2 nd|3 rd|[2-9]|second|third|again|alt|zweites?|deuxieme|segund[ao])\b")


def day_roles(words: str, kind: Kind) -> list[str]:
    """Return the roles that the folded words of a name suggest. The cells decide among them."""
    return next((roles.split() for roles, its in _PATTERNS[kind] if re.match(its, words)), [])


def without_ordinal(words: str) -> tuple[str, bool]:
    """Return "opens" for "opens 2", and whether the number is a later one than the first."""
    rest, later = _LATER.subn("", words)
    return " ".join(_FIRST.sub("", rest).split()), bool(later)

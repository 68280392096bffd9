"""Names of the columns that a driver needs, in the five languages, and of those for the office."""

import re

from routelab.instances.io.tables.cells.words import folded, phrases

_NOTE = (
    r"\b(notes?|notiz\w*|remarks?|comments?|info\w*|message|text|remarques?|commentaires?|notas?"
    r"|observa\w+|comentarios?|obs|memo)\b|bemerkung|anmerkung|kommentar"
)
_INSTRUCTION = r"instru[ck]|hinweis|anweisung|consigne|indica[ct]|directions"
_FOR_THE_DRIVER = (
    r"driver|courier|deliver|dropoff|shipping|fahrer|liefer|zustell|chauffeur|livreur|livraison"
    r"|conduct|repart|entrega|motorista|condutor|chofer"
)
_OFFICE = re.compile(
    r"\b(intern\w*|office|buro\w*|bureau|oficina|escritorio|private?|confiden\w+|sales|rep|manager"
    r"|vertrieb\w*|vertreter|vendedor|commercial|comercial|credit\w*|account\w*|buchhaltung|bill\w*"
    r"|invoice|rechnung\w*|fa[ck]?tur\w+|price|preis|prix|precio|preco|margin|dispo\w*|dispatch\w*"
    r"|plann\w+|e ?mail|fax|id|date|datum)\b"
)
_PHONE = re.compile(
    r"phone|telefon|rufnummer|\b(tel|tlf|mobile?|handy|cell|gsm|portable|movil|celular|telemovel)\b"
)
_AT_THE_DOOR = phrases(
    "contact, contact name, contact person, recipient, kontakt, ansprechpartner, empfänger,"
    "contacto, contato, destinataire, destinatario, address 2, address line 2, street 2,"
    "adresszusatz, complément d'adresse, complemento, apartment, apt, flat, suite, floor, etage,"
    "stockwerk, piso, andar, access, access code, gate code, door code, gate, dock, torcode,"
    "digicode, code d'accès, código de acceso, código de acesso, goods, contents, ware, waren,"
    "inhalt, marchandise, mercancía, mercadoria, fragile, zerbrechlich, frágil, cod,"
    "cash on delivery, nachnahme, contre-remboursement, contra reembolso"
)


def is_for_the_driver(name: str) -> bool:
    """Whether a column's name says that it holds a note for the driver, as "Fahrerhinweis" does."""
    words = folded(name)
    joined = re.search(f"({_FOR_THE_DRIVER})\\w*(info|notiz|text|note)", words)
    addressed = re.search(_FOR_THE_DRIVER, words) and re.search(_NOTE, words)
    return bool(joined or addressed or re.search(_INSTRUCTION, words)) and not _OFFICE.search(words)


def is_plain_note(name: str) -> bool:
    """Whether a name is no more than "Notes" or "Bemerkung", and so does not say who reads it."""
    words = folded(name).rstrip("0123456789 ")
    return words.isalpha() and bool(re.match(_NOTE, words))


def is_needed_at_the_door(name: str) -> bool:
    """Whether a column has a phone number, a contact, a way in, or what the goods are."""
    words = folded(name)
    return words in _AT_THE_DOOR or bool(_PHONE.search(words) and not _OFFICE.search(words))

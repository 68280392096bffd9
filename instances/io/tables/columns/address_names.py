"""Names of the columns of an address, in the five languages.

Only these whole names count, so that an e-mail address or a billing address is none.
"""

_NAMES = {
    "address": (
        "address, full address, street address, postal address, address 1, address line 1,"
        "address line, addr, addr 1, adress, adresse, adresse 1, adresse complète, adresse postale,"
        "adresszeile 1, anschrift, dirección, dirección completa, domicilio, morada, endereço,"
        "endereço completo"
    ),
    "street": (
        "street, street name, street 1, street and number, street and house number, road, straße,"
        "str, straßenname, straße nr, str nr, straße hausnummer, straße und hausnummer,"
        "straße hausnr, straße und nr, rue, voie, nom rue, nom voie, calle, calle y número, rua,"
        "logradouro, addr street"
    ),
    "house_number": (
        "house number, house no, house nr, house num, street number, street no, building number,"
        "door number, hausnummer, hausnr, hnr, numéro rue, n rue, numéro voie, n voie,"
        "número calle, número casa, portal, número porta, n porta, addr housenumber,"
        "huisnummer"
    ),
    "postcode": (
        "postcode, postal code, zip, zip code, zip postal code, plz, postleitzahl, code postal, cp,"
        "código postal, cod postal, cep, addr postcode"
    ),
    "town": (
        "town, city, town city, city town, village, locality, municipality, suburb, ort, stadt,"
        "wohnort, ortschaft, gemeinde, plz ort, plz und ort, ville, commune, localité, ciudad,"
        "población, localidad, municipio, cidade, localidade, addr city"
    ),
    "address_line": (
        "address 2, address line 2, addr 2, street 2, street address 2, address 3, address line 3,"
        "addr 3, adresse 2, adresszeile 2, adresszusatz, straße 2, complément adresse, dirección 2,"
        "morada 2, complemento"
    ),
}
_DELIVERY = (
    *("delivery {}", "shipping {}", "ship to {}", "ship {}", "destination {}", "dropoff {}"),
    *("recipient {}", "consignee {}", "visit {}", "service {}", "liefer {}", "zustell {}"),
    *("empfänger {}", "{} livraison", "{} entrega", "{} envío"),
)
_PLAIN = ("{}", "kunden {}")
_PICKUP = ("pickup {}", "collection {}", "abhol {}", "{} enlèvement", "{} recogida", "{} recolha")
_START = (
    *("start {}", "starting {}", "depot {}", "home {}", "base {}", "standort {}"),
    *("{} départ", "{} salida", "{} partida"),
)


def _in_forms(role: str, forms: tuple[str, ...]) -> tuple[str, str]:
    names = _NAMES[role].split(",")
    return "", ",".join(form.format(name.strip()) for form in forms for name in names)


ADDRESSES = {role: _in_forms(role, (*_DELIVERY, *_PLAIN, *_PICKUP)) for role in _NAMES}
"""As in `names.NODES`. Where a list has several addresses, the delivery's wins."""
START_ADDRESSES = {role: _in_forms(role, _START) for role in _NAMES}
"""Those of a fleet's table. A plain "Address" may as well be where the driver's post goes."""

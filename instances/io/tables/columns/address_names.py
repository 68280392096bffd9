"""Names of the columns of an address, in the five languages.

Only these whole names count, so that an e-mail address or a billing address is none.
"""

_NAMES = {
    "address": (
        "address, full address, street address, postal address, address 1, address line 1,"
        "address line, addr, addr 1, adress, adresse, adresse 1, adresse complète, adresse postale,"
        "anschrift, dirección, dirección completa, domicilio, morada, endereço, endereço completo"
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
        "número calle, número casa, portal, número porta, n porta, addr housenumber"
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
}
_DELIVERY = (
    *("delivery {}", "shipping {}", "ship to {}", "ship {}", "destination {}", "dropoff {}"),
    *("recipient {}", "consignee {}", "visit {}", "service {}", "liefer {}", "zustell {}"),
    *("empfänger {}", "{} livraison", "{} entrega", "{} envío"),
)
_PLAIN = ("{}", "kunden {}")
_PICKUP = ("pickup {}", "collection {}", "abhol {}", "{} enlèvement", "{} recogida", "{} recolha")

ADDRESSES = {
    role: (
        "",
        ",".join(
            form.format(name.strip())
            for form in (*_DELIVERY, *_PLAIN, *_PICKUP)
            for name in names.split(",")
        ),
    )
    for role, names in _NAMES.items()
}
"""As in `names.NODES`. Where a list has several addresses, the delivery's wins."""

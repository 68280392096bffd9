"""Which side of the road traffic keeps to. An extract seldom says, so its place has to."""

# West, south, east and north. The boxes are rough, as a mistake costs two seconds at a turn.
_LEFT = {
    "Britain and Ireland": (-11.0, 49.9, 1.0, 61.0),
    "Kent and East Anglia": (1.0, 51.05, 1.8, 53.1),
    "Malta": (14.1, 35.7, 14.7, 36.2),
    "Cyprus": (32.2, 34.5, 34.7, 35.8),
    "Southern Africa": (11.5, -35.0, 41.0, -17.0),
    "Zambia, Malawi and Mozambique": (24.0, -17.0, 41.0, -11.5),
    "East Africa": (30.9, -11.5, 41.0, 4.0),
    "South Asia": (66.5, 5.5, 92.5, 31.0),
    "The Punjab": (71.3, 31.0, 78.5, 35.5),
    "Thailand": (98.5, 7.0, 102.4, 19.5),
    "Malaysia, Singapore and Indonesia": (95.0, -11.0, 141.0, 6.5),
    "Hong Kong": (113.8, 22.1, 114.5, 22.5),
    "Southern Japan": (129.6, 26.0, 141.0, 37.5),
    "Northern Japan": (138.0, 37.5, 146.0, 45.6),
    "Australia and New Zealand": (112.0, -48.0, 179.0, -10.0),
    "Jamaica": (-78.5, 17.6, -76.1, 18.6),
}


def keeps_left(longitude: float, latitude: float) -> bool:
    """Whether traffic at a place drives on the left."""
    return any(w <= longitude <= e and s <= latitude <= n for w, s, e, n in _LEFT.values())

"""Generated VROOM requests with breaks, several windows, shipments and two profiles."""

from typing import Any

import numpy as np

HOUR = 3600
_SIDE = 16_000  # metres
_PROFILES = {"car": (1.35, 9.0), "bike": (1.15, 5.0)}  # the detour, and metres a second


def request(seed: int, tasks: int = 100) -> dict[str, Any]:
    """Return a request in which two tasks in five are ends of shipments.

    Half of the places are in clusters. Each profile has its own asymmetric matrices. There is a van
    for every 12 tasks and a bike for every 25, and each driver has a lunch break.
    """
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, _SIDE, (tasks + 1, 2))
    centres = rng.uniform(0.15 * _SIDE, 0.85 * _SIDE, (4, 2))
    points[1::2] = rng.normal(centres[rng.integers(4, size=len(points[1::2]))], _SIDE / 16)
    points[0] = rng.uniform(0.35 * _SIDE, 0.65 * _SIDE, 2)
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    matrices = {}
    for name, (detour, speed) in _PROFILES.items():
        metres = straight * detour * rng.uniform(0.95, 1.1, straight.shape)
        matrices[name] = {"durations": _whole(metres / speed), "distances": _whole(metres)}

    def window(first: float, last: float) -> list[int]:
        """Of one to two hours, opening between two hours of the day."""
        opens = rng.uniform(first, last)
        return _whole(HOUR * np.array([opens, opens + rng.uniform(1, 2)]))

    def task(number: int, *windows: list[int]) -> dict[str, Any]:
        service = 60 * int(rng.integers(3, 13))
        hours = {"time_windows": list(windows)} if windows else {}
        return {"id": number, "location_index": number, "service": service} | hours

    def job(number: int) -> dict[str, Any]:
        hours = [], [window(8.5, 15)], [window(8.5, 10), window(13, 15)]
        amount = {"pickup" if rng.random() < 0.2 else "delivery": [int(rng.integers(1, 9))]}
        return task(number, *hours[rng.choice(3, p=(0.2, 0.3, 0.5))]) | amount

    def shipment(number: int) -> dict[str, Any]:
        ready = window(8.5, 13)
        due = [ready[0], min(ready[1] + 3 * HOUR, 17 * HOUR)]
        ends = {"pickup": task(number, ready), "delivery": task(number + 1, due)}
        return ends | {"amount": [int(rng.integers(1, 7))]}

    def vehicle(number: int, profile: str) -> dict[str, Any]:
        lunch = {"id": 1, "service": 1800, "time_windows": [[round(11.5 * HOUR), 13 * HOUR]]}
        return {
            "id": number,
            "profile": profile,
            "start_index": 0,
            "end_index": 0,
            "capacity": [50 if profile == "car" else 20],
            "time_window": [8 * HOUR, 18 * HOUR],
            "breaks": [lunch],
            "costs": {"per_hour": 3600 if profile == "car" else 1800},
        }

    jobs = tasks - 2 * (tasks // 5)
    profiles = ["car"] * max(1, tasks // 12) + ["bike"] * max(1, tasks // 25)
    return {
        "vehicles": [vehicle(number, profile) for number, profile in enumerate(profiles, 1)],
        "jobs": [job(number) for number in range(1, jobs + 1)],
        "shipments": [shipment(number) for number in range(jobs + 1, tasks, 2)],
        "matrices": matrices,
    }


def _whole(values: np.ndarray) -> Any:
    return np.rint(values).astype(int).tolist()

"""The plants that recur through the course: `ctl.plant("motor")`."""

from ctlteach.models.systems import AnySystem, system

# The values are the standard teaching ones of Franklin, Powell and Emami-Naeini, Feedback Control
# of Dynamic Systems; the levitator is that of Cerone, Canale and Regruto, sensor included.
PLANTS = {
    "motor": "1/(s(s + 1))",
    "car": "1/(1000s + 50)",
    "satellite": "1/s^2",
    "heat exchanger": "exp(-5s)/((10s + 1)(60s + 1))",
    "oven": "1/((2s + 1)(s + 1)(s/2 + 1))",
    "servo": "10/(s(s/2.5 + 1)(s/6 + 1))",
    "flexible motor": "2500/(s(s + 1)(s^2 + s + 2500))",
    "inverted pendulum": "1/(s^2 - 1)",
    "aircraft pitch": "160(s + 2.5)(s + 0.7)/((s^2 + 5s + 40)(s^2 + 0.03s + 0.06))",
    "airliner altitude": "(6 - s)/(s(s^2 + 4s + 13))",
    "levitator": "-15.34*555.89/(s^2 - 30.34^2)",
}


def plant(name: str) -> AnySystem:
    """One of the plants that recur through the course.

    Parameters
    ----------
    name : str
        Such as "motor", "car" or "heat exchanger". A wrong name lists them all.

    Returns
    -------
    system

    Examples
    --------
    >>> ctl.plant("heat exchanger").delay
    5.0
    """
    if not isinstance(name, str) or name not in PLANTS:
        raise ValueError(f"There is no plant called {name!r}. Choose from: {', '.join(PLANTS)}.")
    return system(PLANTS[name])

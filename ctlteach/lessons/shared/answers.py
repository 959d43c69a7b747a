"""A case study's design as the numbers to hand in."""


def answer_code(**values: float) -> str:
    """The list that the exercise's check takes, with a comment that names its entries."""
    return f"[{', '.join(f'{value:.6g}' for value in values.values())}]  # {', '.join(values)}"

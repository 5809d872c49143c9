"""Small pieces of the sentences that npidb says."""


def counted(number: int, one: str, many: str = "") -> str:
    """As in "1 region" and "1,140 regions"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"

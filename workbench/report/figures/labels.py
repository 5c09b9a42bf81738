"""Users' text, cut to what a figure has room for."""

from collections.abc import Sequence

AXIS_LABEL = 90  # characters
_ROW_LABEL, _FEWEST_KEPT = 36, 3  # characters


def short(text: str, most: int) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return printable if len(printable) <= most else printable[: most - 1] + "…"


def row_labels(rows: Sequence[str]) -> list[str]:
    """Long names lose their middle, part by part, so that those which begin alike can still be told apart."""

    def shortened(row: str) -> str:
        parts = short(row, len(row)).split(", ")
        if len(row) <= _ROW_LABEL:
            return ", ".join(parts)
        half = max(_FEWEST_KEPT, (_ROW_LABEL // len(parts) - 2) // 2)
        return short(
            ", ".join(part if len(part) <= 2 * half + 1 else f"{part[:half]}…{part[-half:]}" for part in parts),
            _ROW_LABEL,
        )

    return list(map(shortened, rows))

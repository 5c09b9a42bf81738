"""Messages, which are written for a terminal, as a report prints them."""

import re
from dataclasses import replace

from workbench.presentation.blocks import Answer, Block, Fold, Paragraph, Table

_CODE_OR_POWER = re.compile(r"`(?P<code>[^`]+)`|(?<![\w.\"=])(?<!= )(?P<power>\d(?:\.\d+)?e\+0\d)(?![\w\"])")
_UNGROUPED_MONEY = re.compile(r"(?<=[$£€¥])[1-9]\d{3,}\b")


def as_prose(text: str) -> str:
    """Put quotation marks in place of backticks, and write out a number such as 1.3e+02 or $1260."""

    def rewritten(match: re.Match[str]) -> str:
        return f"“{match['code']}”" if match["code"] else f"{float(match['power']):,.12g}"

    return _UNGROUPED_MONEY.sub(lambda match: f"{int(match[0]):,}", _CODE_OR_POWER.sub(rewritten, text))


def in_prose(block: Block) -> Block:
    """Rewrite the sentences of a block. Titles and cells hold the user's own names, and stay as they are."""
    match block:
        case Paragraph():
            return replace(block, text=as_prose(block.text))
        case Answer():
            return replace(block, advice=as_prose(block.advice), estimand=as_prose(block.estimand))
        case Table():
            return replace(block, caption=as_prose(block.caption))
        case Fold():
            return replace(block, blocks=list(map(in_prose, block.blocks)))
    return block

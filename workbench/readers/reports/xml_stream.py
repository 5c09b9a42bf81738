"""XML as a stream of elements: which of them repeat, and those of one kind as records.

Nothing is fetched and no entity is expanded: expat opens no other file, and declarations of entities are refused.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from workbench.readers.base import File

Place = tuple[str, ...]  # the tags from the root down
Attributes = dict[str, str]

OUTER = "../"  # marks the cells from enclosing elements, since no XML name can start so
_CHARACTERS_AT_ONCE = 1 << 18
_DEEPEST = 100
_ABOUT_XML = ("xmlns", "xsi:")
_NUMBER = re.compile(r"\s*([-+]?\.?\d|(true|false)\s*$)")


class _Walk:
    """Calls `start` and `end` for the elements of a file."""

    def __init__(self, file: File) -> None:
        self.file = file
        self.parser = expat.ParserCreate()
        self.place: Place = ()
        self.texts: list[str] = []  # since the last tag
        self.cut_at: int | None = None  # the line on which the file ends with elements still open

    def start(self, attributes: Attributes) -> None:
        """`place` ends with the element that opens."""

    def end(self, text: str) -> None:
        """`place` ends with the element that closes."""

    def chunks(self) -> Iterator[None]:
        """Pauses after each stretch of the file."""
        parser = self.parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self.texts.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        with self.file.path.open(encoding=self.file.encoding) as stream:
            try:
                while chunk := stream.read(_CHARACTERS_AT_ONCE):
                    parser.Parse(chunk, False)
                    yield
            except expat.ExpatError as error:
                cause = expat.ErrorString(error.code)
                raise self.file.error(error.lineno, f"not well-formed XML ({cause}). Write the file again.") from None
        try:
            parser.Parse("", True)
        except expat.ExpatError as error:
            self.cut_at = error.lineno
        yield

    def _open(self, tag: str, attributes: Attributes) -> None:
        self.place += (tag,)
        if len(self.place) > _DEEPEST:
            raise self._error(f"elements are nested over {_DEEPEST} deep. Export the records as CSV.")
        self.texts.clear()
        self.start(attributes)

    def _close(self, tag: str) -> None:
        self.end("".join(self.texts).strip() if self.texts else "")
        self.texts.clear()
        self.place = self.place[:-1]

    def _refuse_entity(self, name: str, *details: object) -> NoReturn:
        raise self._error(f'the XML entity "{name}" is not expanded. Write out its text, and remove its declaration.')

    def _error(self, message: str) -> Exception:
        return self.file.error(self.parser.CurrentLineNumber, message)


def _data(attributes: Attributes) -> Attributes:
    return {name: value for name, value in attributes.items() if not name.startswith(_ABOUT_XML)}


class _Root(_Walk):
    tag = ""

    def start(self, attributes: Attributes) -> None:
        self.tag = self.place[0]


def root_of(file: File) -> str:
    """Empty if the file has no element."""
    walk = _Root(file)
    return next((walk.tag for _ in walk.chunks() if walk.tag), "")


@dataclass
class Kind:
    """The elements at one place."""

    repeats: bool = False  # within one parent
    numbers: set[str] = field(default_factory=set)  # the attributes that hold them, and "" if the text does


class _Survey(_Walk):
    def __init__(self, file: File) -> None:
        super().__init__(file)
        self.kinds: dict[Place, Kind] = {}
        self.siblings: list[set[str]] = [set()]

    def start(self, attributes: Attributes) -> None:
        kind = self.kinds.get(self.place) or self.kinds.setdefault(self.place, Kind())
        kind.repeats |= self.place[-1] in self.siblings[-1]
        kind.numbers.update(name for name in attributes.keys() - kind.numbers if _NUMBER.match(attributes[name]))
        self.siblings[-1].add(self.place[-1])
        self.siblings.append(set())

    def end(self, text: str) -> None:
        self.siblings.pop()
        if _NUMBER.match(text):
            self.kinds[self.place].numbers.add("")


def survey(file: File) -> dict[Place, Kind]:
    walk = _Survey(file)
    for _ in walk.chunks():
        pass
    return walk.kinds


class Records(_Walk):
    """The elements at `target`, each with its attributes and text.

    A child adds `child` for its text and `child.attribute`. An enclosing element adds `tag.attribute`, and `tag` for
    its number among its like, both after OUTER. A child that repeats cannot be a column, and is in `repeated`.
    """

    def __init__(self, file: File, target: Place) -> None:
        super().__init__(file)
        self.target = target
        self.repeated: set[str] = set()
        self._counters: dict[str, bool] = {}  # the cells that number enclosing elements, and whether they pass 1
        self._ready: list[tuple[int, Attributes]] = []
        self._record: Attributes | None = None
        self._line = 0
        self._children: set[str] = set()
        self._enclosing: list[Attributes] = [{}]
        self._counts: Counter[Place] = Counter()

    def batches(self) -> Iterator[list[tuple[int, Attributes]]]:
        """Whole records only, each with the line on which it starts."""
        for _ in self.chunks():
            if self._ready:
                yield self._ready
                self._ready = []

    def start(self, attributes: Attributes) -> None:
        place = self.place
        if self._record is not None:
            child = ".".join(place[len(self.target) :])
            if child in self._children:
                self.repeated.add(child)
            self._children.add(child)
            self._record.update({f"{child}.{name}": value for name, value in attributes.items()})
        elif place == self.target:
            self._record, self._line = attributes, self.parser.CurrentLineNumber
            self._children.clear()
        elif self._encloses(place):
            self._enter(place, attributes)

    def end(self, text: str) -> None:
        place = self.place
        if self._record is None:
            if self._encloses(place):
                self._enclosing.pop()
            elif text and self._encloses(place[:-1]):  # as <seed> in <run><seed>7</seed><visit/>...
                self._add_around({".".join(place[-2:]): text})
            return
        if text:
            name = ".".join(place[len(self.target) :]) or place[-1]
            self._record[f"{name}.text" if name in self._record else name] = text
        if place == self.target:
            self._ready.append((self._line, self._enclosing[-1] | self._record))
            self._record = None

    def _encloses(self, place: Place) -> bool:
        return 0 < len(place) < len(self.target) and place == self.target[: len(place)]

    def _enter(self, place: Place, attributes: Attributes) -> None:
        tag = place[-1]
        self._counts[place] += 1
        self._counts[self.target[: len(place) + 1]] = 0
        self._counters[OUTER + tag] = self._counters.get(OUTER + tag, False) or self._counts[place] > 1
        self._enclosing.append(dict(self._enclosing[-1]))
        self._add_around({tag: str(self._counts[place])})
        self._add_around({f"{tag}.{name}": value for name, value in _data(attributes).items()})

    def _add_around(self, cells: Attributes) -> None:
        self._enclosing[-1].update({OUTER + name: value for name, value in cells.items()})

    def is_column(self, name: str) -> bool:
        """Known only once the whole file is read."""
        in_repeated_child = any(name == child or name.startswith(f"{child}.") for child in self.repeated)
        return not in_repeated_child and not name.startswith(_ABOUT_XML) and self._counters.get(name, True)

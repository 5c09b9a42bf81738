"""rdata's parser, taught to pass over what a workspace holds beside its data: fitted models, packages, raw bytes."""

from typing import Any

from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

# The types of R's serialize.c that rdata refuses or misreads.
_BYTECODE, _SEEN_CELL, _SHARED_CELL = 21, 243, 244
_CELLS, _CELLS_WITH_ATTRIBUTES = (2, 6), (239, 240)
_WEAK_REFERENCE, _RAW, _PERSISTENT, _PACKAGE, _NAMESPACE, _BASE_NAMESPACE, _UNBOUND = 23, 24, 247, 248, 249, 250, 252
_PASSED_OVER = (_BYTECODE, _WEAK_REFERENCE, _RAW, _PERSISTENT, _PACKAGE, _NAMESPACE, _BASE_NAMESPACE, _UNBOUND)
_CAN_BE_REFERRED_TO = (_WEAK_REFERENCE, _PERSISTENT, _PACKAGE, _NAMESPACE)
_TYPE_BITS, _HAS_ATTRIBUTES = 0xFF, 1 << 9
_INTEGER_BYTES = 4


def parse_binary(content: bytes) -> Any:
    """Parse R's usual serialisation, given without its first line."""
    parser = _Parser(memoryview(content), expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
    data = parser.parse_all()
    parser.check_complete()
    return data


class _Parser(ParserXDR):
    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> Any:
        references = [] if reference_list is None else reference_list
        start = self.file.tell()
        flags = int.from_bytes(self.file.read(_INTEGER_BYTES))
        if flags & _TYPE_BITS in _PASSED_OVER:
            return self._pass_over(flags, references)
        self.file.seek(start)
        return super().parse_R_object(references, bytecode_rep_list, info_int)

    def _pass_over(self, flags: int, references: list[Any]) -> Any:
        """Read past an object, and give NULL in its place."""
        kind = flags & _TYPE_BITS
        null = RObject(parse_r_object_info(RObjectType.NILVALUE.value), None, None)
        if kind == _RAW:
            self.file.read(self.parse_int())
        elif kind == _BYTECODE:
            self.parse_int()  # the number of shared cells
            self._pass_over_bytecode(references)
        elif kind in (_PERSISTENT, _PACKAGE, _NAMESPACE):
            self.parse_int()  # always 0, before the number of names
            for _ in range(self.parse_int()):
                self.parse_R_object(references)
        if kind in _CAN_BE_REFERRED_TO:
            references.append(null)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return null

    def _pass_over_bytecode(self, references: list[Any]) -> None:
        self.parse_R_object(references)  # the instructions, which the constants follow
        for _ in range(self.parse_int()):
            if (kind := self.parse_int()) == _BYTECODE:
                self._pass_over_bytecode(references)
            else:
                self._pass_over_constant(kind, references)

    def _pass_over_constant(self, kind: int, references: list[Any]) -> None:
        """A call is a chain of cells, each with a tag and a value."""
        while kind in (_SHARED_CELL, *_CELLS, *_CELLS_WITH_ATTRIBUTES):
            if kind == _SHARED_CELL:
                _, kind = self.parse_int(), self.parse_int()
            if kind in _CELLS_WITH_ATTRIBUTES:
                self.parse_R_object(references)
            self.parse_R_object(references)
            self._pass_over_constant(self.parse_int(), references)
            kind = self.parse_int()
        if kind == _SEEN_CELL:
            self.parse_int()
        else:
            self.parse_R_object(references)

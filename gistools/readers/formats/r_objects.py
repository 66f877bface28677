"""An R file as plain Python values. rdata parses it; its own conversion would go through pandas and lose classes."""

import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType, parse_data
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

_WORKSPACE_MAGIC = (b"RDX2\n", b"RDX3\n")
_TWO_INTEGERS = struct.Struct(">ii")
# As a plain number, since a test of an enum's flag takes longer than to read the text.
_LATIN1 = int(CharFlags.LATIN1)


@dataclass
class RValue:
    """`data` is an array, a list of texts (`is_text`), a list of RValues, or None for what no table holds."""

    data: Any = None
    attributes: dict[str, "RValue"] = field(default_factory=dict)
    is_text: bool = False

    def attribute(self, name: str) -> Any:
        return self.attributes[name].data if name in self.attributes else None

    def is_a(self, r_class: str) -> bool:
        return r_class in (self.attribute("class") or [])

    @property
    def is_list(self) -> bool:
        return isinstance(self.data, list) and not self.is_text

    def items(self) -> list[tuple[str, "RValue"]]:
        names = self.attribute("names") or []
        return [(name or "", item) for name, item in zip(names, self.data, strict=False)] if self.is_list else []

    def __getitem__(self, name: str) -> "RValue":
        return next((item for key, item in self.items() if key == name), RValue())


class _QuickParser(ParserXDR):
    """Reads a vector of texts in one loop. rdata makes several objects for each text, which is ten times slower."""

    def __init__(self, data: bytes, start: int) -> None:
        super().__init__(memoryview(b""), expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
        self.data = data
        self.file = type(self.file)(data)
        self.file.seek(start)

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
    ) -> RObject:
        data, at = self.data, self.file.tell()
        if info_int is not None or data[at + 3] != RObjectType.STR.value:
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)
        flags, length = _TWO_INTEGERS.unpack_from(data, at)
        at += 8
        texts: list[str | None] = []
        for _ in range(length):
            text_flags, n_bytes = _TWO_INTEGERS.unpack_from(data, at)
            at += 8
            if n_bytes < 0:
                texts.append(None)
            else:
                texts.append(_decode(data[at : at + n_bytes], text_flags >> 12))
                at += n_bytes
        self.file.seek(at)
        info = parse_r_object_info(flags)
        attributes = self.parse_R_object(reference_list, bytecode_rep_list) if info.attributes else None
        return RObject(info, texts, attributes)


def parse(data: bytes) -> dict[str, RValue]:
    """The objects of an unpacked .RData file by name; the one object of an .rds file is named ""."""
    is_workspace = data.startswith((b"RDX", b"RDA"))
    start = 5 * data.startswith(_WORKSPACE_MAGIC)
    if data[start : start + 2] == b"X\n":
        root = _QuickParser(data, start + 2).parse_all().object
    else:
        root = parse_data(data, extension=".rda" if is_workspace else ".rds").object
    return _pairs(root) if is_workspace else {"": _value(root)}


def _decode(text: bytes, flags: int) -> str:
    try:
        return text.decode("cp1252" if flags & _LATIN1 else "utf-8")
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def _text(item: RObject | str | None) -> str | None:
    if not isinstance(item, RObject):
        return item
    return None if item.value is None else _decode(item.value, item.info.gp)


def _pairs(node: RObject | None) -> dict[str, RValue]:
    pairs = {}
    while node is not None and node.info.type == RObjectType.LIST:
        if node.tag is not None:
            pairs[_text((node.tag.referenced_object or node.tag).value) or ""] = _value(node.value[0])
        node = node.value[1]
    return pairs


def _value(node: RObject) -> RValue:
    kind = node.info.type
    if kind == RObjectType.STR:
        return RValue(
            [item if type(item) is str else _text(item) for item in node.value], _pairs(node.attributes), is_text=True
        )
    if kind == RObjectType.VEC:
        return RValue([_value(item) for item in node.value], _pairs(node.attributes))
    if isinstance(node.value, np.ndarray):
        return RValue(node.value, _pairs(node.attributes))
    return RValue()

"""NMEA 0183: `$`, a talker, a sentence name, fields, and perhaps a checksum."""

from __future__ import annotations

import operator
import re
from collections.abc import Mapping
from functools import reduce
from typing import TYPE_CHECKING, Any

from construct import Construct

from ..engine import SOURCE, check_names
from ..errors import FieldError, RecordError
from ..fields import Token, Word
from .lines import Fields, Line
from .sentences import SENTENCES

if TYPE_CHECKING:
    from ..typed import NmeaSentenceRecord

_ADDRESS = "[A-Z][A-Z0-9]{2,9}"
_FIELD_TEXT = r'[ "#%-)+-~]*?'
"""Printable ASCII, less the characters that start a sentence or its checksum."""
_HEX_PAIR = "[0-9A-Fa-f]{2}"
_ENCAPSULATED = ("VDM", "VDO")


def checksum(text: str) -> int:
    return reduce(operator.xor, text.encode("latin-1"), 0)


def _talker_and_sentence(address: str) -> tuple[str, str]:
    """A maker's own sentence, such as PASHR, has no talker."""
    return (address[:2], address[2:]) if len(address) == 5 and address[0] != "P" else ("", address)


class _Part(Token):
    """A part of the sentence that `_Sentence` reads itself."""

    def __init__(self, kind: str) -> None:
        super().__init__()
        self.kind, self.present = kind, True

    def details(self) -> dict[str, Any]:
        return {"items": dict(SENTENCES), "selector": "sentence"} if self.kind == "record" else {}


class _Sentence(Line["NmeaSentenceRecord"]):
    bodies, selector = SENTENCES, "sentence"

    def match(self, data: bytes) -> re.Match[str]:
        found = super().match(data)
        actual = checksum(found["address"] + found["fields"])
        if found["checksum"] and int(found["checksum"], 16) != actual:
            raise RecordError(f"{data[:80]!r} has the checksum {found['checksum']}, but its text gives {actual:02X}")
        return found

    def accepts(self, line: bytes) -> bool:
        try:
            found = self.match(line)
        except RecordError:
            return False
        # With neither a checksum nor a line ending, only a closing letter shows that the last number is whole.
        is_closed = found["checksum"] or line[-1:].isalpha() or line[-1:] in b"\r\n\x1a"
        return bool(is_closed and (found["fields"] or found["checksum"]) and found.end() == len(line))

    def decode_framed(self, data: bytes, settings: Mapping[str, Any]) -> Any:
        found = self.match(data)
        talker, sentence = _talker_and_sentence(found["address"])
        body: Any = found["fields"].split(",")[1:]
        if (schema := SENTENCES.get(sentence)) and schema.fits(body):
            body = schema.record(schema.values(body))
        values = {"talker": talker, "sentence": sentence, "body": body, "has_checksum": bool(found["checksum"])}
        return self.record({**values, SOURCE: data[: found.end()]})

    def encode(self, values: Mapping[str, Any]) -> bytes:
        check_names(self.layout, values)
        found = None if values.get(SOURCE) is None else self.match(values[SOURCE])
        talker, old_sentence = _talker_and_sentence(found["address"]) if found else (None, None)
        sentence = values.get("sentence", old_sentence)
        if not isinstance(sentence, str):
            raise FieldError(f"sentence takes a name such as GGA, not {sentence!r}")
        if talker is None or sentence != old_sentence:
            talker = talker or "GP" if len(sentence) == 3 and sentence != "AML" else ""
        address = f"{values.get('talker', talker) or ''}{sentence}"
        if not re.fullmatch(_ADDRESS, address):
            raise FieldError(f"talker and sentence make {address!r}, which is not 3 to 10 capitals or digits")

        old = found["fields"].split(",")[1:] if found and sentence == old_sentence else None
        text = ",".join([address, *_tokens(sentence, values.get("body"), old)])
        had_checksum = bool(found["checksum"]) if found else True
        if (
            found
            and text == found["address"] + found["fields"]
            and values.get("has_checksum", had_checksum) == had_checksum
        ):
            return values[SOURCE]
        text += f"*{checksum(text):02X}" if values.get("has_checksum", had_checksum) else ""
        if found:
            return self._checked(found.string[: found.start("address")] + text + found.string[found.end("tail") :])
        return self._checked(f"{'!' if sentence in _ENCAPSULATED else '$'}{text}\r\n")


def _tokens(sentence: str, body: Any, old: list[str] | None) -> list[str]:
    schema = SENTENCES.get(sentence)
    if body is None and (old is not None or schema is None):
        return old or []
    if isinstance(body, list | tuple):
        return list(body) if list(body) == old else [_FIELD.accept(token) for token in body]
    if schema is None:
        raise FieldError(f"body must be a list of fields: the sentence {sentence} has no schema")
    check_names(schema.layout, body or {})
    return schema.edited(body or {}, old if old is not None and schema.fits(old) else None)


_FIELD = Word().bound("body", "", {})

NmeaSentence: Line[NmeaSentenceRecord] = _Sentence(
    "NmeaSentence",
    "talker" / _Part("text") * "Such as GP or HE; empty for a maker's own sentence",
    "sentence" / _Part("text") * "Such as GGA, or PASHR",
    "body" / _Part("record") * "A record; or a list of fields, if the sentence has no schema or another layout",
    "has_checksum" / _Part("boolean") * "The line ends in a checksum",
    kind="NMEA",
    pattern=rf"[$!](?P<address>{_ADDRESS})(?P<fields>(?:,{_FIELD_TEXT})?)(?P<tail>(?:\*(?P<checksum>{_HEX_PAIR}))?)",
)


def register_nmea_sentence(sentence: str, *fields: Construct) -> Fields:
    """Give a sentence named fields: `"XDR"` for any talker, or a maker's whole address such as `"PXYZ"`."""
    if _talker_and_sentence(sentence)[0] or not re.fullmatch(_ADDRESS, sentence):
        raise ValueError(f"expected a name without its talker, such as XDR or PXYZ, not {sentence!r}")
    if sentence in _BUILT_IN:
        raise ValueError(f"the sentence {sentence} is built in")
    schema = Fields(sentence, *fields)
    if clashes := schema.layout.visible.keys() & NmeaSentence.layout.visible.keys():
        raise ValueError(f"{sentence} cannot have a field named {min(clashes)}: every sentence has one")
    SENTENCES[sentence] = schema
    return schema


_BUILT_IN = frozenset(SENTENCES)

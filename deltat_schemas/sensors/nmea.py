"""NMEA 0183: `$`, an address, fields, and perhaps a checksum. The address is a talker and a sentence name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from construct import Construct

from ..engine import check_names
from ..errors import FieldError
from ..fields import Token, Word
from ..own_meaning import Meaning
from .lines import Found, Line
from .sentences import SENTENCES
from .stamps import HOLE, ZEROED, checksum, is_margin, time_in
from .token_table import Fields

if TYPE_CHECKING:
    from ..typed import NmeaSentenceRecord

_ADDRESS = "[A-Z][A-Z0-9]{2,9}"
_FIELD_TEXT = r'[ "#%-)+-~]*?'
"""Printable ASCII, less the characters that start a sentence or its checksum."""
_WITHOUT_CHECKSUM = rf"[$!](?P<address>{_ADDRESS})(?P<fields>(?:,{_FIELD_TEXT})?)(?P<tail>(?P<checksum>))"
"""It has the same groups as the next, of which the last two are empty."""
_WITH_CHECKSUM = re.compile(
    r"[$!](?P<address>[ -)+\--~]+)"  # Printable ASCII but for * and the comma.
    r"(?P<fields>(?:,[ -)+-~]*)?)"  # Printable ASCII but for *.
    r"(?P<tail>\*(?P<checksum>[0-9A-Fa-f]{2}))"
)
"""A right checksum is proof enough, whatever a maker puts before it: even a line of prose with no comma."""
_TAIL_LENGTH = len("*hh")

_ENCAPSULATED = ("VDM", "VDO")
"""The sentences of AIS, which start with ! and not $."""
_USUAL_TALKER = "GP"
_ANY_FIELD = Word().bound("body", "", {})
"""Checks the fields of a sentence that has no schema."""


@lru_cache(maxsize=256)
def _talker_and_sentence(address: str) -> tuple[str, str]:
    """A maker's own sentence, such as PASHR, starts with P and has no talker."""
    has_talker = len(address) == 5 and address.isalnum() and not address.startswith("P")
    if has_talker:
        return address[:2], address[2:]
    return "", address


def sentence_of(address: str) -> str:
    return _talker_and_sentence(address)[1]


class _Part(Token):
    """A part of the sentence that `_Sentence` reads itself."""

    def __init__(self, kind: str) -> None:
        super().__init__()
        self.kind = kind
        self.present = True

    def details(self) -> dict[str, Any]:
        if self.kind == "record":
            return {"items": dict(SENTENCES), "selector": "sentence"}
        return {}


class _Sentence(Line["NmeaSentenceRecord"]):
    bodies = SENTENCES
    selector = "sentence"
    marks = "$!"

    def find(self, text: str, first: int, last: int) -> Found | None:
        mark = text.find("$", first, last)
        if mark < 0 or "!" in text[first:mark]:
            mark = text.find("!", first, last)
        if mark < 0:
            return None

        match = _WITH_CHECKSUM.match(text, mark, last)
        if match:
            end = match.end()
            if checksum(text[mark + 1 : end - _TAIL_LENGTH]) != int(match["checksum"], 16):
                return None
        else:
            end = _end_of_fields(text, mark, last)
            match = self.pattern.fullmatch(text, mark, end)
            if not match:
                return None

        if mark == first and end == last:
            return Found(match, "")
        margin = f"{text[first:mark]}{HOLE}{text[end:last]}"
        return Found(match, margin) if is_margin(margin) else None

    def why_not(self, data: bytes, text: str) -> str:
        first_line, _, _ = text.strip().partition("\n")
        match = _WITH_CHECKSUM.search(first_line)
        if match:
            actual = checksum(match["address"] + match["fields"])
            if actual != int(match["checksum"], 16):
                return f"{data[:80]!r} has the checksum {match['checksum']}, but its text gives {actual:02X}"
        return super().why_not(data, text)

    def is_whole(self, found: Found, has_ending: bool) -> bool:
        """With neither a checksum nor a line ending, only a closing letter shows that the last number is whole."""
        if found.match["checksum"]:
            return True
        fields = found.match["fields"]
        if not fields:
            return False
        return has_ending or fields[-1].isalpha()

    def contents(self, match: re.Match[str], keywords: Mapping[str, Any]) -> tuple[str, Fields | None, Sequence[str]]:
        address = match["address"]
        _, sentence = _talker_and_sentence(address)
        tokens = match["fields"].split(",")
        del tokens[0]  # The fields start with a comma.
        return address, _table(sentence, tokens), tokens

    def line_values(self, match: re.Match[str], keywords: Mapping[str, Any]) -> dict[str, Any]:
        address, table, tokens = self.contents(match, keywords)
        talker, sentence = _talker_and_sentence(address)
        body = tokens
        if table and table.fits(tokens):
            body = table.record(table.values(tokens))
        return {"talker": talker, "sentence": sentence, "body": body, "has_checksum": bool(match["checksum"])}

    def line_text(self, values: Mapping[str, Any], old: re.Match[str] | None) -> str:
        if old is None:
            return _new_line(values)
        return _edited_line(values, old)


# Reading


def _end_of_fields(text: str, mark: int, last: int) -> int:
    """With no checksum to end them, they run to a closing quote, to a logger's clock, or to the end of the line."""
    if text[mark - 1 : mark] == '"':
        closing_quote = text.find('"', mark, last)
        if closing_quote > 0:
            return closing_quote

    line = text[mark:last]
    if ":" not in line:
        return last
    stamp = time_in(line.translate(ZEROED))
    if not stamp or stamp.span[1] != len(line):
        return last

    before_stamp = line[: stamp.span[0]]
    if not _ends_a_sentence(before_stamp):
        return last
    return mark + len(before_stamp[:-1].rstrip(" \t"))


def _ends_a_sentence(before_stamp: str) -> bool:
    """Whether its last character parts it from a time. In an unknown sentence, a time after a comma may be a field."""
    separator = before_stamp[-1]
    if separator != ",":
        return separator in " \t;"
    address, _, _ = before_stamp[1:].partition(",")
    return sentence_of(address) in SENTENCES


def _table(sentence: str, tokens: Sequence[str]) -> Fields | None:
    """A maker can use one address for several layouts, which its first field tells apart."""
    if tokens and sentence[:1] == "P":
        table = SENTENCES.get(f"{sentence},{tokens[0]}")
        if table:
            return table
    return SENTENCES.get(sentence)


def _further_layouts(sentence: str) -> list[str]:
    """Their names in `SENTENCES`, such as `PSXN,20`."""
    return [name for name in SENTENCES if name.startswith(f"{sentence},")]


# Writing


def _new_line(values: Mapping[str, Any]) -> str:
    sentence = _sentence_name(values, default=None)
    address = _address(values, sentence, talker=_talker_for(sentence, _USUAL_TALKER))
    tokens = _body_tokens(sentence, values.get("body"), old=None)
    text = ",".join([address, *tokens])
    if values.get("has_checksum", True):
        text = _with_checksum(text)
    mark = "!" if sentence in _ENCAPSULATED else "$"
    return f"{mark}{text}\r\n"


def _edited_line(values: Mapping[str, Any], old: re.Match[str]) -> str:
    talker, old_sentence = _talker_and_sentence(old["address"])
    sentence = _sentence_name(values, default=old_sentence)
    if sentence == old_sentence:
        old_tokens = old["fields"].split(",")[1:]
    else:
        old_tokens = None
        talker = _talker_for(sentence, talker or _USUAL_TALKER)
    address = _address(values, sentence, talker, old_address=old["address"])
    tokens = _body_tokens(sentence, values.get("body"), old_tokens)
    text = ",".join([address, *tokens])

    had_checksum = bool(old["checksum"])
    has_checksum = values.get("has_checksum", had_checksum)
    if text == old["address"] + old["fields"] and has_checksum == had_checksum:
        return old.string  # With its checksum in whichever case it had.
    if has_checksum:
        text = _with_checksum(text)
    before = old.string[: old.start("address")]
    after = old.string[old.end("tail") :]
    return before + text + after


def _with_checksum(text: str) -> str:
    return f"{text}*{checksum(text):02X}"


def _sentence_name(values: Mapping[str, Any], default: str | None) -> str:
    sentence = values.get("sentence", default)
    if not isinstance(sentence, str):
        raise FieldError(f"sentence takes a name such as GGA, not {sentence!r}")
    return sentence


def _talker_for(sentence: str, talker: str) -> str:
    """Only a standard sentence has one. AML is a maker's, though it has three letters."""
    is_standard = len(sentence) == 3 and sentence != "AML"
    return talker if is_standard else ""


def _address(values: Mapping[str, Any], sentence: str, talker: str, old_address: str | None = None) -> str:
    """The talker in `values` wins. An odd address is kept if the line had it, but never made."""
    talker = values.get("talker", talker) or ""
    address = f"{talker}{sentence}"
    if address != old_address and not re.fullmatch(_ADDRESS, address):
        raise FieldError(f"talker and sentence make {address!r}, which is not 3 to 10 capitals or digits")
    return address


def _body_tokens(sentence: str, body: Any, old: list[str] | None) -> list[str]:
    if isinstance(body, list | tuple):
        if list(body) == old:
            return list(body)
        return [_ANY_FIELD.accept(token) for token in body]
    if body is None and old is not None:
        return old

    table = _table(sentence, old or ())
    if table is None:
        if body is None:
            return []
        raise FieldError(f"body must be a list of fields: the sentence {sentence} has no schema")
    body = body or {}
    table = _layout_with_these_names(sentence, body) or table
    check_names(table.layout, body)
    if old is not None and not table.fits(old):
        old = None
    return table.edited(body, old)


def _layout_with_these_names(sentence: str, body: object) -> Fields | None:
    if isinstance(body, Mapping):
        for name in _further_layouts(sentence):
            table = SENTENCES[name]
            if body.keys() & table.layout.visible:
                return table
    return None


NmeaSentence: Line[NmeaSentenceRecord] = _Sentence(
    "NmeaSentence",
    "talker" / _Part("text") * "Such as GP or HE; empty for a maker's own sentence",
    "sentence" / _Part("text") * "Such as GGA, or PASHR",
    "body" / _Part("record") * "A record; or a list of fields, if the sentence has no schema or another layout",
    "has_checksum" / _Part("boolean") * "The line ends in a checksum",
    kind="NMEA",
    pattern=_WITHOUT_CHECKSUM,
)

_BUILT_IN = frozenset(SENTENCES) - {"PSXN"}
"""Programs written for 0.1, which lacked PSXN, may register their own."""


def register_nmea_sentence(sentence: str, *fields: Construct, meaning: Meaning | None = None) -> Fields:
    """Give a sentence named fields: `"XDR"` for any talker, or a maker's whole address such as `"PXYZ"`."""
    talker, _ = _talker_and_sentence(sentence)
    if talker or not re.fullmatch(_ADDRESS, sentence):
        raise ValueError(f"expected a name without its talker, such as XDR or PXYZ, not {sentence!r}")
    if sentence in _BUILT_IN:
        raise ValueError(f"the sentence {sentence} is built in")
    schema = Fields(sentence, *fields, meaning=meaning)
    clashes = schema.layout.visible.keys() & NmeaSentence.layout.visible.keys()
    if clashes:
        raise ValueError(f"{sentence} cannot have a field named {min(clashes)}: every sentence has one")

    for name in _further_layouts(sentence):
        del SENTENCES[name]
    SENTENCES[sentence] = schema
    return schema

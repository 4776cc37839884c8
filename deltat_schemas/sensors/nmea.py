"""NMEA 0183: `$`, a talker, a sentence name, fields, and perhaps a checksum."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from construct import Construct

from ..engine import check_names
from ..errors import FieldError
from ..fields import Token, Word
from .lines import Found, Line
from .sentences import SENTENCES
from .stamps import HOLE, ZEROED, checksum, is_margin, time_in
from .token_table import Fields

if TYPE_CHECKING:
    from ..typed import NmeaSentenceRecord

_ADDRESS = "[A-Z][A-Z0-9]{2,9}"
_FIELD_TEXT = r'[ "#%-)+-~]*?'
"""Printable ASCII, less the characters that start a sentence or its checksum."""
_HEX_PAIR = "[0-9A-Fa-f]{2}"
_ENCAPSULATED = ("VDM", "VDO")


_CHECKED = re.compile(rf"[$!](?P<address>[ -)+\--~]+)(?P<fields>(?:,[ -)+-~]*)?)(?P<tail>\*(?P<checksum>{_HEX_PAIR}))")
"""A right checksum is proof enough, whatever a maker puts before it: even a line of prose with no comma."""


@lru_cache(maxsize=256)
def _talker_and_sentence(address: str) -> tuple[str, str]:
    """A maker's own sentence, such as PASHR, has no talker."""
    return (
        (address[:2], address[2:]) if len(address) == 5 and address[0] != "P" and address.isalnum() else ("", address)
    )


def sentence_of(address: str) -> str:
    return _talker_and_sentence(address)[1]


class _Part(Token):
    """A part of the sentence that `_Sentence` reads itself."""

    def __init__(self, kind: str) -> None:
        super().__init__()
        self.kind, self.present = kind, True

    def details(self) -> dict[str, Any]:
        return {"items": dict(SENTENCES), "selector": "sentence"} if self.kind == "record" else {}


class _Sentence(Line["NmeaSentenceRecord"]):
    bodies, selector = SENTENCES, "sentence"

    marks = "$!"

    def find(self, text: str, first: int, last: int) -> Found | None:
        mark = text.find("$", first, last)
        if mark < 0 or "!" in text[first:mark]:
            mark = text.find("!", first, last)
        if mark < 0:
            return None
        if match := _CHECKED.match(text, mark, last):
            if checksum(text[mark + 1 : match.end() - 3]) != int(match["checksum"], 16):
                return None
        elif not (match := self.pattern.fullmatch(text, mark, _end_of_fields(text, mark, last))):
            return None
        if mark == first and match.end() == last:
            return Found(match, "")
        margin = f"{text[first:mark]}{HOLE}{text[match.end() : last]}"
        return Found(match, margin) if is_margin(margin) else None

    def complaint(self, data: bytes, text: str) -> str:
        match = _CHECKED.search(text.strip().partition("\n")[0])
        if match and (actual := checksum(match[0][1:-3])) != int(match["checksum"], 16):
            return f"{data[:80]!r} has the checksum {match['checksum']}, but its text gives {actual:02X}"
        return super().complaint(data, text)

    def is_whole(self, found: Found, has_ending: bool) -> bool:
        """With neither a checksum nor a line ending, only a closing letter shows that the last number is whole."""
        return bool(
            found.match["checksum"] or ((fields := found.match["fields"]) and (has_ending or fields[-1].isalpha()))
        )

    def contents(self, match: re.Match[str], keywords: Mapping[str, Any]) -> tuple[str, Fields | None, Sequence[str]]:
        address, tokens = match["address"], match["fields"].split(",")
        del tokens[0]
        return address, _table(_talker_and_sentence(address)[1], tokens), tokens

    def line_values(self, match: re.Match[str], keywords: Mapping[str, Any]) -> dict[str, Any]:
        address, table, tokens = self.contents(match, keywords)
        talker, sentence = _talker_and_sentence(address)
        body = table.record(table.values(tokens)) if table and table.fits(tokens) else tokens
        return {"talker": talker, "sentence": sentence, "body": body, "has_checksum": bool(match["checksum"])}

    def spelt(self, values: Mapping[str, Any], old: re.Match[str] | None) -> str:
        talker, old_sentence = _talker_and_sentence(old["address"]) if old else (None, None)
        sentence = values.get("sentence", old_sentence)
        if not isinstance(sentence, str):
            raise FieldError(f"sentence takes a name such as GGA, not {sentence!r}")
        if talker is None or sentence != old_sentence:
            talker = talker or "GP" if len(sentence) == 3 and sentence != "AML" else ""
        address = f"{values.get('talker', talker) or ''}{sentence}"
        if not (re.fullmatch(_ADDRESS, address) or (old and address == old["address"])):
            raise FieldError(f"talker and sentence make {address!r}, which is not 3 to 10 capitals or digits")

        old_tokens = old["fields"].split(",")[1:] if old and sentence == old_sentence else None
        text = ",".join([address, *_tokens(sentence, values.get("body"), old_tokens)])
        had_checksum = bool(old["checksum"]) if old else True
        has_checksum = values.get("has_checksum", had_checksum)
        if old and text == old["address"] + old["fields"] and has_checksum == had_checksum:
            return old.string
        text += f"*{checksum(text):02X}" if has_checksum else ""
        if old:
            return old.string[: old.start("address")] + text + old.string[old.end("tail") :]
        return f"{'!' if sentence in _ENCAPSULATED else '$'}{text}\r\n"


def _end_of_fields(text: str, mark: int, last: int) -> int:
    """With no checksum to end them, they run to a closing quote, to a logger's clock, or to the end of the line."""
    if text[mark - 1 : mark] == '"' and (quote := text.find('"', mark, last)) > 0:
        return quote
    stamp = time_in(text[mark:last].translate(ZEROED)) if ":" in text[mark:last] else None
    if stamp and mark + stamp.span[1] == last:
        fields = text[mark : mark + stamp.span[0]]
        is_apart = fields[-1] in " \t;" or (
            fields[-1] == "," and _talker_and_sentence(fields[1:].partition(",")[0])[1] in SENTENCES
        )
        return mark + len(fields[:-1].rstrip(" \t")) if is_apart else last
    return last


def _table(sentence: str, tokens: Sequence[str]) -> Fields | None:
    """A maker can use one address for several layouts, which its first field tells apart."""
    own = SENTENCES.get(f"{sentence},{tokens[0]}") if tokens and sentence[:1] == "P" else None
    return own or SENTENCES.get(sentence)


def _tokens(sentence: str, body: Any, old: list[str] | None) -> list[str]:
    schema = _table(sentence, old or ())
    if body is None and (old is not None or schema is None):
        return old or []
    if isinstance(body, list | tuple):
        return list(body) if list(body) == old else [_FIELD.accept(token) for token in body]
    if schema is None:
        raise FieldError(f"body must be a list of fields: the sentence {sentence} has no schema")
    others = (table for name, table in SENTENCES.items() if name.startswith(f"{sentence},"))
    schema = next(
        (table for table in others if isinstance(body, Mapping) and body.keys() & table.layout.visible), schema
    )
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
    pattern=rf"[$!](?P<address>{_ADDRESS})(?P<fields>(?:,{_FIELD_TEXT})?)(?P<tail>(?P<checksum>))",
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
    for name in [name for name in SENTENCES if name.startswith(f"{sentence},")]:
        del SENTENCES[name]
    SENTENCES[sentence] = schema
    return schema


_BUILT_IN = frozenset(SENTENCES) - {"PSXN"}
"""Programs written for 0.1, which lacked PSXN, may register their own."""

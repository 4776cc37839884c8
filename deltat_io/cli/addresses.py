"""Addresses as users type them."""

from __future__ import annotations

from typing import NamedTuple
from urllib.parse import urlsplit

import typer


class Address(NamedTuple):
    scheme: str
    host: str | None
    port: int | None


def address(text: str, schemes: tuple[str, ...] = ("", "tcp")) -> Address:
    """`HOST`, `HOST:PORT` or `SCHEME://HOST:PORT`. What is left out is None."""
    try:
        parts = urlsplit(text if "://" in text else f"//{text}")
        found = Address(parts.scheme, parts.hostname, parts.port)
    except ValueError:
        found = None
    if found is None or found.scheme not in schemes or parts.path.strip("/"):
        forms = " or ".join(f"{scheme}{'://' * bool(scheme)}HOST:PORT" for scheme in schemes)
        raise typer.BadParameter(f"expected {forms}, not {text!r}")
    return found

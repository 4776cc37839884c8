"""Addresses as users type them."""

from __future__ import annotations

from typing import NamedTuple
from urllib.parse import urlsplit

import typer

NO_SCHEME = ""


class Address(NamedTuple):
    scheme: str
    host: str | None
    port: int | None


def parse_address(text: str, schemes: tuple[str, ...]) -> Address:
    """`HOST`, `HOST:PORT` or `SCHEME://HOST:PORT`, with one of those schemes. What is left out is None."""
    url = text if "://" in text else f"//{text}"
    try:
        parts = urlsplit(url)
        address = Address(parts.scheme, parts.hostname, parts.port)
    except ValueError:
        raise _refusal(text, schemes) from None
    has_path = bool(parts.path.strip("/"))
    if has_path or address.scheme not in schemes:
        raise _refusal(text, schemes)
    if address.host:
        check_host(address.host)
    return address


def check_host(host: str) -> None:
    """Sockets put a name into this encoding before they look it up, and their error would not say which name."""
    try:
        host.encode("idna")
    except UnicodeError:
        raise typer.BadParameter(f"'{host}' is neither an address nor the name of a host") from None


def _refusal(text: str, schemes: tuple[str, ...]) -> typer.BadParameter:
    forms = []
    for scheme in schemes:
        forms.append(f"{scheme}://HOST:PORT" if scheme else "HOST:PORT")
    return typer.BadParameter(f"expected {' or '.join(forms)}, not {text!r}")

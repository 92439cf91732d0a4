"""Keeps other web pages away from a service with no keys. A browser would let them reach it on loopback."""

import ipaddress
from urllib.parse import urlsplit

from starlette.datastructures import Headers

from service.errors import Forbidden
from service.settings import Settings

_READING = ("GET", "HEAD", "OPTIONS")


def refuse_other_sites(method: str, headers: Headers, settings: Settings) -> None:
    """No other page has a key. So with keys only the host is checked, and only if hosts are listed."""
    checks_host = "host" in headers and (settings.allowed_hosts or not settings.api_keys)
    if checks_host and not _is_ours(_host_name(headers["host"]), settings):
        raise Forbidden("This service does not answer to that host name. Add it to LOTWISE_ALLOWED_HOSTS.")
    if not settings.api_keys and method not in _READING and _is_from_another_site(headers, settings):
        raise Forbidden("A page of another site cannot change this service's data.")


def _is_ours(name: str, settings: Settings) -> bool:
    """A page can point a name of its own at this machine, but not an address or `localhost`."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name == "localhost" or name.endswith(".localhost") or _is_listed(name, settings)
    return True


def _is_listed(name: str, settings: Settings) -> bool:
    return any(
        name.endswith(allowed[1:]) if allowed.startswith("*") else name == allowed
        for allowed in settings.allowed_hosts
    )


def _is_from_another_site(headers: Headers, settings: Settings) -> bool:
    """Only browsers send either header, and the first only to HTTPS and loopback."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = headers.get("origin")
    if origin is None:
        return False
    authority = origin.partition("://")[2].lower()
    # A proxy may have replaced the Host header, or dropped its port.
    return (
        authority != headers.get("host", "").lower() and _host_name(authority) not in settings.allowed_hosts
    )


def _host_name(authority: str) -> str:
    """In lower case, with no port or final dot. Empty if it is malformed."""
    try:
        parts = urlsplit(f"//{authority}")
    except ValueError:
        return ""
    is_plain = parts.netloc == authority and "@" not in authority
    return (parts.hostname or "").removesuffix(".") if is_plain else ""

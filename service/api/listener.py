"""The socket that the API listens on."""

import ipaddress
import socket

from service.errors import CannotStart
from service.settings import Settings


def listen(settings: Settings, host: str, port: int) -> socket.socket:
    """Refuses to serve the network with no keys, unless that is asked for."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if not (
            ipaddress.ip_address(address[0]).is_loopback or settings.api_keys or settings.allow_anonymous
        ):
            raise CannotStart(
                f"With no API keys, anyone who can reach {host} could read and delete all data. "
                "Set LOTWISE_API_KEYS, or LOTWISE_ALLOW_ANONYMOUS=true if that is what you want."
            )
        return socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        raise CannotStart(f"Cannot listen on {host} port {port}: {error}. See --host and --port.") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

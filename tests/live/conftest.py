import socket
import threading
from contextlib import suppress

import pytest


@pytest.fixture
def scripted():
    """A TCP server on loopback. Each script serves one connection, in turn; it is closed when the script returns."""
    servers = []

    def start(*scripts):
        server = socket.create_server(("127.0.0.1", 0))
        server.settimeout(20)

        def serve():
            with server:
                for script in scripts:
                    with suppress(OSError), server.accept()[0] as connection:
                        connection.settimeout(20)
                        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        script(connection)

        address = server.getsockname()
        servers.append(threading.Thread(target=serve, daemon=True))
        servers[-1].start()
        return address

    yield start
    for thread in servers:
        thread.join(25)


@pytest.fixture
def udp():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.1", 0))
        sender.settimeout(5)
        yield sender

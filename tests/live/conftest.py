import socket
import threading
import time
from contextlib import suppress

import pytest

from deltat_io.live import head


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
        sender.settimeout(20)
        yield sender


@pytest.fixture
def until():
    """Waits for another thread to make a condition true, however busy the machine is."""

    def wait(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)

    return wait


@pytest.fixture
def no_cycle_wait(monkeypatch):
    """The first shot waits for each sensor's first reading, but not another second for its other sentences."""
    monkeypatch.setattr(head, "_SENTENCE_CYCLE", 0)

"""Places an order and reads it back, in MessagePack.

    python3 examples/client.py [URL]
"""

import sys
from urllib.request import Request, urlopen

import msgpack

URL = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8080"
HEADERS = {"Content-Type": "application/msgpack", "Accept": "application/msgpack"}


def call(path, value=None):
    body = None if value is None else msgpack.packb(value)
    with urlopen(Request(URL + path, body, HEADERS)) as reply:
        return msgpack.unpackb(reply.read()), reply.headers["Polywire-Loss"]


order, losses = call("/orders", {"item": "café", "price": 3.0, "customer": 2**64 - 1, "token": b"\x00\xff"})
print("lost:", losses)
print(call(f"/orders/{order['id']}")[0])

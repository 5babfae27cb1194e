"""A small order service that speaks only JSON and knows nothing of polywire.

    python3 examples/service.py [PORT]
"""

import itertools
import json
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

# Beyond 2^53, where a trip through a JavaScript number would change an id.
ids = itertools.count(2**60 + 1)
orders = {}


class Orders(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.path != "/orders":
            return self.answer(404, {"error": "not found"})
        if self.headers.get_content_type() != "application/json":
            return self.answer(415, {"error": "only JSON is spoken here"})
        try:
            order = {**json.loads(body), "id": next(ids)}
        except (TypeError, ValueError):
            return self.answer(400, {"error": "an order is a JSON object"})
        orders[f"/orders/{order['id']}"] = order
        self.answer(201, order)

    def do_GET(self):
        if self.path not in orders:
            return self.answer(404, {"error": "not found"})
        self.answer(200, orders[self.path])

    def answer(self, status, value):
        body = json.dumps(value).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    server = ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1]) if len(sys.argv) > 1 else 3000), Orders)
    print(f"http://127.0.0.1:{server.server_port}", flush=True)
    server.serve_forever()

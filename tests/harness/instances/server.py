"""A real HTTP server on loopback that answers from a script."""

import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    send_only: int | None = None
    stall: bool = False


class Server(ThreadingHTTPServer):
    """`script` maps a path to replies. They are given in turn, and the last one repeats."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.script, self.asked, self.over = {}, [], threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.over.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        replies = self.server.script.get(self.path, [Reply(status=404)])
        reply = replies[min(self.server.asked.count(self.path), len(replies) - 1)]
        self.server.asked.append(self.path)
        self.send_response(reply.status)
        for name, value in ({"Content-Length": len(reply.body)} | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply.body[: reply.send_only])
        if reply.stall:
            self.server.over.wait(30)

    def do_CONNECT(self):
        """As a proxy, it opens no tunnel."""
        self.server.asked.append(f"CONNECT {self.path}")
        self.send_error(502)

    def log_message(self, *arguments):
        pass

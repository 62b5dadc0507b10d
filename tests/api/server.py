"""An HTTP server on loopback that notes what it is asked for."""

import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append(range(0))
        self.send_head()

    def do_GET(self):
        data, sent = self.send_head()
        self.server.requests.append(sent)
        with suppress(ConnectionError):
            self.wfile.write(data[sent.start : sent.stop])

    def send_head(self):
        server, data = self.server, self.server.files[self.path[1:]]
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        sent = range(len(data))
        if asked and server.serves_ranges:
            sent = sent[int(asked[1]) : int(asked[2]) + 1]
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {sent.start}-{sent.stop - 1}/{len(data)}")
        else:
            self.send_response(200)
        if server.gives_length:
            self.send_header("Content-Length", str(len(sent)))
        self.end_headers()
        return data, sent

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    serves_ranges = gives_length = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.requests = {}, []

    def url_of(self, data, name="data.udz"):
        self.files[name] = data
        return f"http://127.0.0.1:{self.server_port}/{name}"

    @property
    def bytes_sent(self):
        return sum(map(len, self.requests))


@contextmanager
def serving():
    with Server() as server:
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()

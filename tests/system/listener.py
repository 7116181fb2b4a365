"""A listener on loopback that takes notifications, as a chat or a pager service would."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Listener(ThreadingHTTPServer):
    """While `refusing`, it answers with an error and takes nothing."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Hook)
        self.taken, self.refusing = [], False
        self.url = f"json://user:s3cret@127.0.0.1:{self.server_port}/hook"
        self.table = f'[server]\nnotify = ["{self.url}"]\n'
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def about(self, *words):
        """The messages that hold all these words."""
        texts = [f"{message['title']}\n{message['message']}" for message in self.taken]
        return [text for text in texts if all(word in text for word in words)]

    def __exit__(self, *details):
        self.shutdown()
        super().__exit__(*details)


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if not (refusing := self.server.refusing):
            self.server.taken.append(message)
        self.send_response(503 if refusing else 200)
        self.end_headers()

    def log_message(self, *_):
        pass

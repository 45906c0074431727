"""A real JupyterLab server on loopback, started by a command as a user would type it."""

import json
import os
import posixpath
import re
import secrets
import shlex
import subprocess
import sys
import time
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from markdown_it import MarkdownIt


class Lab:
    def __init__(self, command, cwd, scratch):
        assert command.startswith("jupyter lab ")
        self.token, self.runtime, self.log = secrets.token_hex(), scratch / "runtime", scratch / "lab.log"
        env = {f"JUPYTER_{kind.upper()}_DIR": str(scratch / kind) for kind in ("config", "data", "runtime")}
        env["JUPYTER_TOKEN"] = self.token
        options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
        options += ["--LabApp.extension_manager=readonly", *shlex.split(command)[2:]]
        with self.log.open("w") as log:
            self.server = subprocess.Popen(
                [sys.executable, "-m", "jupyterlab", *options], cwd=cwd, env=os.environ | env, stderr=log
            )

    def __enter__(self):
        deadline = time.monotonic() + 120
        while not (address := re.search(r"http://127\.0\.0\.1:[1-9]\d*", self.log.read_text())):
            if self.server.poll() is not None or time.monotonic() > deadline:
                self.__exit__()
                raise AssertionError(self.log.read_text())
            time.sleep(0.1)
        self.address = address[0]
        return self

    def __exit__(self, *error):
        self.server.terminate()
        try:
            self.server.wait(30)
        finally:
            self.server.kill()

    @property
    def opens(self):
        """The file to which the server would send a browser."""
        [redirect] = self.runtime.glob("jpserver-file-to-run-*.html")
        return re.search(r"/lab/tree/([^?]+)", redirect.read_text())[1]

    def ask(self, path, body=None):
        data, headers = body and json.dumps(body).encode(), {"Authorization": f"token {self.token}"}
        request = Request(f"{self.address}/{path}", data, headers, method="PUT" if body else "GET")
        with build_opener(ProxyHandler({})).open(request) as answer:
            return answer.read()

    def contents(self, path):
        return json.loads(self.ask(f"api/contents/{path}"))["content"]

    def broken_links(self):
        """Follow the links and images of every chapter, and of every Markdown file to which they lead."""
        waiting = [entry["path"] for entry in self.contents("notebooks") if entry["type"] == "notebook"]
        assert waiting
        seen, broken = set(waiting), []
        for path in waiting:
            for kind, link in re.findall(r'(href|src)="([^"#:]+)["#]', MarkdownIt().render(self._text(path))):
                target = posixpath.normpath(posixpath.join(posixpath.dirname(path), link))
                try:
                    self.ask(f"files/{target}" if kind == "src" else f"api/contents/{target}?content=0")
                except HTTPError as error:
                    error.close()
                    broken.append(f"{path}: {link}")
                    continue
                if target.endswith(".md") and target not in seen:
                    seen.add(target)
                    waiting.append(target)
        return broken

    def _text(self, path):
        content = self.contents(path)
        if path.endswith(".md"):
            return content
        texts = [cell["source"] for cell in content["cells"] if cell["cell_type"] == "markdown"]
        shown = [output.get("data", {}) for cell in content["cells"] for output in cell.get("outputs", [])]
        return "\n\n".join(texts + [data.get("text/markdown", "") for data in shown])

"""keycomp as real processes on this computer, for system tests and benchmarks."""

import http.client
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
import uuid
from pathlib import Path

KEYCOMP = [sys.executable, "-m", "keycomp"]
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def until(condition, what="it", seconds=240):
    """The deadline only ends a hang; it measures nothing."""
    deadline, pause = time.monotonic() + seconds, 0.05
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
        pause = min(1.3 * pause, 0.4)  # asking costs the server time too
    return outcome


def fetch(url, method="GET", body=None, headers=None):
    request = urllib.request.Request(url, body, headers or {}, method=method)
    try:
        with _DIRECT.open(request, timeout=120) as reply:
            return reply.status, reply.read()
    except urllib.error.HTTPError as reply:
        return reply.code, reply.read()
    except (OSError, http.client.HTTPException):
        return None, b""


class Api:
    def __init__(self, url, token):
        self.url, self.token, self.headers = url, token, {}

    def call(self, method, path, file=None, **fields):
        headers, body = {"Authorization": f"Bearer {self.token}", **self.headers}, None
        if file:
            boundary = uuid.uuid4().hex
            parts = [(f'name="{name}"', str(value).encode()) for name, value in fields.items()]
            parts.append((f'name="file"; filename="{file[0]}"', file[1]))
            head = f"--{boundary}\r\nContent-Disposition: form-data; {{}}\r\n\r\n"
            body = b"".join(head.format(names).encode() + data + b"\r\n" for names, data in parts)
            body += f"--{boundary}--\r\n".encode()
            headers["Content-Type"] = f"multipart/form-data; boundary={boundary}"
        elif method != "GET":
            body, headers["Content-Type"] = json.dumps(fields).encode(), "application/json"
        return fetch(f"{self.url}/api/v1/{path}", method, body, headers)

    def ok(self, method, path, **fields):
        status, body = self.call(method, path, **fields)
        assert status in (200, 201, 202), (path, status, body[:500])
        return json.loads(body)

    def get(self, path):
        return self.ok("GET", path)

    def post(self, path, **fields):
        return self.ok("POST", path, **fields)

    def finished(self, path):
        return until(
            lambda: (job := self.get(path))["status"] not in ("queued", "running") and job, path
        )

    def series_of(self, table, **protocol):
        """A new comparison with the results in `table`; returns the id of its series."""
        comparison = self.post(
            "comparisons/", identifier="T", title="Test", pilot="Pilot", unit="1"
        )
        series = self.get(f"series/?comparison={comparison['id']}")["results"][0]["id"]
        self.ok("PATCH", f"series/{series}/", protocol={"unit": "1", **protocol})
        upload = self.post(f"series/{series}/tables/", file=("table.csv", table))
        self.post(f"uploads/{upload['id']}/import/")
        return series


class Installation:
    def __init__(self, home, command=KEYCOMP, **environment):
        self.home, self.command, self.port, self.processes = Path(home), command, free_port(), []
        self.url = f"http://127.0.0.1:{self.port}"
        self.home.mkdir(parents=True, exist_ok=True)
        self.log = self.home / "output.log"
        ours = ("KEYCOMP_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")
        self.environment = {
            key: value for key, value in os.environ.items() if not key.startswith(ours)
        }
        # A worker that gave way would starve beside the other tests.
        self.environment |= {"KEYCOMP_HOME": str(self.home), "KEYCOMP_WORKER_NICENESS": "0"}
        self.environment |= environment

    def launch(self, command, output, errors, environment, stdin=None):
        """Starts a process that appends to the files `output` and `errors`."""
        with output.open("ab") as stdout, errors.open("ab") as stderr:
            return subprocess.Popen(
                command, env=environment, cwd=self.home, stdin=stdin, stdout=stdout, stderr=stderr
            )

    def run(self, *arguments, status=0, stdin=None):
        command = [*self.command, *map(str, arguments)]
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "output"), Path(folder, "errors")
            process = self.launch(command, *files, self.environment, stdin)
            self.processes.append(process)
            ended_with = process.wait()
            output, errors = (file.read_text() for file in files)
        assert ended_with == status, output + errors
        return errors if status else output

    def spawn(self, command, **environment):
        process = self.launch(command, self.log, self.log, self.environment | environment)
        self.processes.append(process)
        return process

    def worker(self, **environment):
        return self.spawn([*self.command, "worker"], **environment)

    def serve(self, command="serve"):
        return self.answering(self.spawn([*self.command, command, "--port", str(self.port)]))

    def answering(self, process):
        until(
            lambda: process.poll() is not None or fetch(f"{self.url}/healthz")[0] == 200,
            "the server",
        )
        assert process.poll() is None, self.log.read_text()
        return process

    def account(self, name="pilot", password=None, administrator=False):
        script = (
            "from comparisons.actions.accounts import create_token;"
            f"user = User.objects.create_user({name!r}, password={password!r}, "
            f"is_superuser={administrator});"
            "print(create_token(user, name='test').secret)"
        )
        return Api(self.url, self.run("manage", "shell", "-c", script).split()[-1])

    def stop(self):
        for process in self.processes:
            process.kill()
            process.wait()

"""Long runs show progress on a terminal, and only there."""
import json
import os
import pty
import re
import select
import subprocess
import time
from contextlib import contextmanager

HEADER = b"; MaxProcs: 4\n"
ROWS = b"1 0 -1 10 1 -1 -1 1 10 -1 1 1 -1 -1 -1 -1 -1 -1\n" * 20_000
WIPE = b"\r\x1b[K"


class Screen:
    def __init__(self, descriptor):
        self.descriptor = descriptor
        self.text = b""
        self.deadline = time.monotonic() + 120

    def shows(self, pattern):
        assert time.monotonic() < self.deadline, self.text
        if select.select([self.descriptor], [], [], 0.2)[0]:
            self.text += os.read(self.descriptor, 1 << 16)
        return re.search(pattern, self.text)


@contextmanager
def replay_on_terminal(shunt, *arguments):
    screen, terminal = pty.openpty()
    with subprocess.Popen([shunt.path, "replay", *arguments], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=terminal) as process:
        try:
            yield process, Screen(screen)
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)


def test_a_slow_pipe_shows_its_rows_and_the_line_is_wiped(shunt):
    with replay_on_terminal(shunt, "-", "--json") as (process, screen):
        process.stdin.write(HEADER)
        batches = 0
        while not screen.shows(rb"reading, \d+ rows"):
            process.stdin.write(ROWS)
            batches += 1
        output, _ = process.communicate(timeout=120)
        assert json.loads(output)["jobs"]["replayed"] == batches * ROWS.count(b"\n")
        while not screen.shows(rb"shunt: without --config"):
            pass
        assert b"rows" + WIPE + b"shunt: " in screen.text


def test_a_long_replay_shows_a_bar(shunt, tmp_path):
    (tmp_path / "log.swf").write_bytes(HEADER + ROWS)
    policies = ",".join(["least-work"] * 5000)
    with replay_on_terminal(shunt, tmp_path / "log.swf", "--threads", "1",
                            "--policy", policies) as (_, screen):
        while not (bar := screen.shows(rb"\[[# ]+\] +(\d+)% replaying")):
            pass
        assert int(bar[1]) < 100


def test_no_progress_goes_to_a_file(shunt, tmp_path):
    with open(tmp_path / "errors", "wb") as errors, subprocess.Popen(
            [shunt.path, "replay", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=errors) as process:
        # More than a pipe holds, so reading has begun; then past the time when a bar would appear.
        process.stdin.write(HEADER + ROWS)
        time.sleep(0.6)
        process.communicate(ROWS, timeout=120)
    assert process.returncode == 0
    assert WIPE not in (tmp_path / "errors").read_bytes()

"""The Node process that runs `fipdb pipe`."""

import os
import shutil
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Callable, Sequence
from io import BufferedReader, FileIO
from pathlib import Path
from typing import IO, cast

from ._errors import SolverError
from ._protocol import Message, Request, read_replies

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the command. In a checkout it is where `npm ci` builds it.
_COMMANDS = (_PACKAGE / "command" / "dist" / "cli.js", _PACKAGE.parent.parent / "dist" / "cli.js")
_LAST_WORDS_BYTES = 2000


def _command() -> list[str]:
    node = shutil.which("node")
    if node is None:
        raise SolverError("fipdb needs Node 20.15 or later, and there is no `node` on the PATH. See nodejs.org.")
    for script in _COMMANDS:
        if script.exists():
            return [node, str(script), "pipe"]
    raise SolverError(f"fipdb is not built. Run `npm ci` in {_PACKAGE.parent.parent}.")


def _open_memory() -> FileIO | None:
    """This process's memory as a read-only file, where Linux offers it. The solver then needs no copy of a batch."""
    try:
        return FileIO("/proc/self/mem") if sys.platform == "linux" else None
    except OSError:
        return None


def _end(child: "subprocess.Popen[bytes]", files: Sequence[IO[bytes]]) -> None:
    # It keeps nothing that a gentler end would save.
    child.kill()
    child.wait()
    for file in files:
        file.close()


class Process:
    """It ends when it is stopped or collected, and with Python. If Python is killed, it ends as its pipes close."""

    def __init__(self) -> None:
        command = _command()
        memory = _open_memory()
        self._memory = memory.fileno() if memory else None
        self._stderr = tempfile.TemporaryFile()
        self._child = subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stderr,
            pass_fds=[memory.fileno()] if memory else [],
            # Ctrl-C at a prompt, and Jupyter's interrupt, go to a whole process group, and are for Python to act on.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._requests, stdout = cast(FileIO, self._child.stdin), cast(FileIO, self._child.stdout)
        self._replies: BufferedReader = BufferedReader(stdout, 2**16)
        self._files = [file for file in (self._requests, stdout, self._stderr, memory) if file]
        self.stop = weakref.finalize(self, _end, self._child, self._files)

    def exchange(self, request: Request, on_progress: Callable[[Message], None]) -> tuple[Message, Message]:
        """Sends a request, and returns its last reply and its members. After any exception, stop the process."""
        try:
            for piece in request.encode(self._memory):
                rest = memoryview(piece)
                while rest:
                    rest = rest[self._requests.write(rest) :]
            return read_replies(self._replies, on_progress)
        except (EOFError, BrokenPipeError):
            raise SolverError(self._obituary()) from None

    def _obituary(self) -> str:
        code = self._child.wait()
        self._stderr.seek(max(0, self._stderr.seek(0, os.SEEK_END) - _LAST_WORDS_BYTES))
        words = self._stderr.read().decode(errors="replace").strip()
        ending = f"was ended by signal {-code}" if code < 0 else f"exited with code {code}"
        return f"fipdb's Node process {ending}. The next call starts another.\n{words}".strip()

    def disown(self) -> None:
        """In a forked child: lets go of the parent's process, which goes on serving the parent."""
        self.stop.detach()
        self._child.returncode = 0
        for file in self._files:
            file.close()

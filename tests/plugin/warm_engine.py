"""An engine that is already started: the tests' own process runs the command line, for a small program that relays it.

A new engine spends half of a small run on its imports. The tests of the process itself ask for `real_engine`.
It keeps a copy of its last GeoPackage, so that a test need not run the same command again to compare with it.
"""

import io
import json
import os
import shutil
import socket
import sys
import traceback
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import cache
from unittest.mock import patch

from typer.main import get_command

from gistools.cli import build_app, command_names, main

_RELAY = """#!{python} -IS
import json, os, socket, sys
with socket.socket(socket.AF_UNIX) as line:
    os.chdir(os.path.dirname(sys.argv[0]))
    line.connect("engine.socket")
    line.sendall(json.dumps([sys.argv[1:], os.environ["GISTOOLS_PROGRESS"]]).encode() + b"\\n")
    code, out, err = json.load(line.makefile())
sys.stdout.buffer.write(out.encode())
sys.stderr.buffer.write(err.encode())
sys.exit(code)
"""


@cache
def _commands():
    return get_command(build_app(command_names())).commands


def _parsed(arguments):
    """The command and its values, whatever the order and spelling of the flags; and apart from them, the output."""
    name, *rest = map(str, arguments)
    values = _commands()[name].make_context(name, rest).params
    return (name, values), values.pop("output", None)


class WarmEngine:
    def __init__(self, folder):
        self.program = folder / "engine"
        self.program.write_text(_RELAY.format(python=sys.executable))
        self.program.chmod(0o755)
        self.socket = socket.socket(socket.AF_UNIX)
        # A socket's path may have only about a hundred letters.
        with chdir(folder):
            self.socket.bind("engine.socket")
        self.socket.listen()
        self.last_call, self._last_output = None, folder / "last output.gpkg"

    def output_of(self, arguments):
        """The file that these arguments gave, if they are those of the last run."""
        return self._last_output if _parsed(arguments)[0] == self.last_call else None

    def _keep_output(self, arguments):
        call, output = _parsed(arguments)
        if str(output).endswith(".gpkg"):
            shutil.copyfile(output, self._last_output)
            self.last_call = call

    def serve_one(self):
        connection, _ = self.socket.accept()
        with connection, connection.makefile() as request:
            arguments, progress = json.loads(request.readline())
            code, out, err = 0, io.StringIO(), io.StringIO()
            with patch.dict(os.environ, GISTOOLS_PROGRESS=progress), redirect_stdout(out), redirect_stderr(err):
                try:
                    main(arguments)
                except SystemExit as stop:
                    code = stop.code
                except Exception:
                    code = 1
                    traceback.print_exc()
            if not code and arguments != ["--version"]:
                self._keep_output(arguments)
            connection.sendall(json.dumps([code, out.getvalue(), err.getvalue()]).encode())

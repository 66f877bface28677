"""An engine that is already started: the tests' own process runs the command line, for a small program that relays it.

A new engine spends half of a small run on its imports. The tests of the process itself ask for `real_engine`.
"""

import io
import json
import os
import socket
import sys
import traceback
from contextlib import chdir, redirect_stderr, redirect_stdout
from unittest.mock import patch

from gistools.cli import main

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
            connection.sendall(json.dumps([code, out.getvalue(), err.getvalue()]).encode())

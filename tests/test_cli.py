import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM")
def test_sigterm_ends_a_query_that_would_run_for_hours(tmp_path):
    command = [sys.executable, "-m", "gistools", "sql", "SELECT sum(hash(range)) FROM range(10000000000000)"]
    environment = os.environ | {"GISTOOLS_PROGRESS": "1", "TMPDIR": str(tmp_path)}
    with subprocess.Popen([*command, "-o", tmp_path / "out.csv"], stderr=subprocess.PIPE, env=environment) as process:
        try:
            assert process.stderr.readline().startswith(b"progress: ")
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.terminate()
            assert process.wait(60) == 143
        finally:
            process.kill()
    assert not (tmp_path / "out.csv").exists()


def test_help_loads_nothing_heavy():
    code = (
        "import sys\nfrom gistools.cli import main\ntry:\n    main(['--help'])\nexcept SystemExit:\n"
        "    print(sorted({'duckdb', 'numpy', 'pandas', 'rich'} & set(sys.modules)))"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "stems" in printed
    assert printed.splitlines()[-1] == "[]"

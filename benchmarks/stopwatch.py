"""Run a command, and write its seconds and peak memory to a file: python -S stopwatch.py FILE COMMAND...

It is a small process of its own, because a child's peak memory starts from that of its parent.
"""

import os
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
    wall_s = time.perf_counter() - start
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(sys.argv[1], "w") as file:  # noqa: PTH123
        print(wall_s, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6, file=file)
    sys.exit(os.waitstatus_to_exitcode(status))

"""A process that clears an embedded Ray away if its driver is killed: `sweeper.py FOLDER PID...`.

Ray's agents would otherwise spend a minute trying to report the loss, and its folder would stay.
"""

import shutil
import sys
from contextlib import suppress

import psutil

if __name__ == "__main__":
    processes = []
    for pid in sys.argv[2:]:
        with suppress(psutil.Error):
            processes.append(psutil.Process(int(pid)))  # It will notice if the id is used again.
    sys.stdin.read()  # Returns when the driver's end of the pipe closes.
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    shutil.rmtree(sys.argv[1], ignore_errors=True)

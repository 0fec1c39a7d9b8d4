"""Functions for workers to run. This module imports little, so that they start at once."""

import os
import re
import time

from core.errors import UnreadableFileError


def spin(marker):
    """Write the process id to a file, then stay in native code that holds the GIL."""
    draft = marker.with_suffix(".draft")
    draft.write_text(str(os.getpid()))
    draft.rename(marker)
    re.match(r"(a+)+b", "a" * 100)


def wait_for_file(path):
    while not path.exists():
        time.sleep(0.01)


def refuse():
    raise UnreadableFileError("damaged_file", "Cut off.")


class AwkwardError(Exception):
    def __init__(self, first, second):
        super().__init__(first + second)


def raise_awkward():
    raise AwkwardError("no", "pickle")


def return_unpicklable():
    return [bytes(1 << 20), lambda: None]


def chatter():
    os.write(1, b"noise")
    return "signal"


def opencv_threads():
    import cv2

    return cv2.getNumThreads()

"""Work for the processes of a pull, in a module that is quick for them to import."""

import os
import signal

from crecida.readers.reading import read_bytes


def squares(numbers):
    return [number * number for number in numbers]


def read_or_die(data, name, *arguments):
    if "deadly" in name:
        os.kill(os.getpid(), signal.SIGKILL)
    return read_bytes(data, name, *arguments)

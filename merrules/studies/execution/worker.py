"""A local worker: it makes each call that it is sent, until its input ends."""

import gc
import os
import pickle
import sys
from contextlib import suppress

from merrules import startup


def serve() -> None:
    # Whatever a rule prints goes to the terminal, and not in among the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with suppress(EOFError, OSError, pickle.UnpicklingError), answers:
        while True:
            call = pickle.load(sys.stdin.buffer)
            try:
                answer = call()
            except Exception as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()
            gc.collect()  # It is seldom swept otherwise, and a day's leavings are large.


if __name__ == "__main__":
    startup.hasten()
    serve()

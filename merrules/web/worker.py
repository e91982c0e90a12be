"""The process that computes studies: an order on each line of input, and events as output.

An order that `yields` is given up as soon as another line comes, be it a blank one.
"""

import io
import json
import os
import queue
import re
import signal
import sys
import threading
import time
import traceback
from _thread import interrupt_main
from collections.abc import Callable
from contextlib import redirect_stderr, suppress
from importlib import import_module
from typing import Any

from attrs import astuple

from merrules import startup
from merrules.kernel.abandoning import Abandoned, only_while
from merrules.kernel.errors import InputError, UnsolvedError

PATIENCE_SECONDS = 2.0

Event = dict[str, Any]


class _Terminal(io.StringIO):
    """Passes on the line of progress that a verb draws for a terminal."""

    def __init__(self, tell: Callable[[Event], None]) -> None:
        super().__init__()
        self._tell = tell

    def isatty(self) -> bool:
        return True

    def write(self, text: str) -> int:
        if found := re.search(r"\] ((\d+)/(\d+).*)", text):
            self._tell({"done": int(found[2]), "count": int(found[3]), "line": found[1].strip()})
        return len(text)


def _carry_out(order: dict[str, Any], is_last: Callable[[], bool]) -> Event:
    verb = getattr(import_module("merrules.verbs"), order["verb"])
    try:
        with only_while(lambda: not order.get("yields") or is_last()):
            verb(order["procedure"], order["tables"], **order["options"])
    except Abandoned:
        return {"state": "cancelled"}
    except InputError as error:
        return {"state": "failed", "faults": [astuple(fault) for fault in error.faults]}
    except (UnsolvedError, OSError) as error:
        return {"state": "failed", "faults": [[str(error)]]}
    except Exception as error:
        traceback.print_exc(file=sys.__stderr__)
        return {"state": "failed", "faults": [[f"{type(error).__name__}: {error}"]]}
    return {"state": "done"}


def _listen(orders: "queue.SimpleQueue[str]") -> None:
    """The end of the input, by a cancel or by the server's death, acts as Ctrl-C."""
    with os.fdopen(os.dup(0), encoding="utf-8") as lines:
        for line in lines:
            orders.put(line)
    if sys.platform == "win32":
        interrupt_main()
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    time.sleep(PATIENCE_SECONDS)
    os._exit(1)


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    orders: queue.SimpleQueue[str] = queue.SimpleQueue()
    with os.fdopen(os.dup(1), "w", encoding="utf-8") as events, suppress(KeyboardInterrupt):
        os.dup2(2, 1)  # What a solver prints must not be taken for an event.

        def tell(event: Event) -> None:
            print(json.dumps(event), file=events, flush=True)

        from merrules.studies import registry
        from merrules.studies.reuse import keeping_baselines
        from merrules.tables.kept import keeping_tables

        # Loaded while the analyst is still choosing.
        for name in ("verbs", "studies.trial", "report.html", "tables.workbook"):
            import_module(f"merrules.{name}")
        for name in registry.NAMES:
            registry.built_in(name)
        threading.Thread(target=_listen, args=[orders], daemon=True).start()
        with keeping_baselines(), keeping_tables({}):
            for line in filter(str.strip, iter(orders.get, None)):
                with redirect_stderr(_Terminal(tell)):
                    tell(_carry_out(json.loads(line), orders.empty))


if __name__ == "__main__":
    startup.hasten()
    main()

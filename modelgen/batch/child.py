"""The far end of `workers.py`: run the pickled tasks that arrive on standard input, and leave when it closes."""

import os
import pickle
import queue
import sys
import threading
import traceback

from modelgen.errors import ModelgenError


def _listen(tasks: queue.SimpleQueue[bytes]) -> None:
    while size := int.from_bytes(sys.stdin.buffer.read(8)):
        tasks.put(sys.stdin.buffer.read(size))
    os._exit(0)  # even in the middle of a task: nobody is left to take its result


def _outcome(task: bytes) -> tuple[bool, object]:
    try:
        return True, pickle.loads(task)()
    except (ModelgenError, OSError) as error:
        return False, str(error)
    except Exception as error:
        traceback.print_exc()
        return False, f"a fault in modelgen, {type(error).__name__}: {error}"


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the replies
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        reply = pickle.dumps(_outcome(tasks.get()))
        replies.write(len(reply).to_bytes(8) + reply)
        replies.flush()


if __name__ == "__main__":
    main()

"""Ctrl-C while Python cannot answer it, because the compiler or a kernel is at work."""

import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread, current_thread, main_thread

_PATIENCE = 1.5  # seconds


@contextmanager
def if_unanswered(give_up: Callable[[], None], is_compiling: Callable[[], bool]) -> Iterator[None]:
    """Call `give_up` from another thread. A search that is saving its best plan is left alone."""
    if current_thread() is not main_thread():
        yield
        return
    (signals, wakeup), done = socket.socketpair(), Event()

    def watch() -> None:
        while number := signals.recv(1):
            if number[0] != signal.SIGINT:
                continue
            raises = signal.getsignal(signal.SIGINT) is signal.default_int_handler
            if is_compiling() or (raises and not done.wait(_PATIENCE)):
                give_up()

    wakeup.setblocking(False)
    before, watcher = signal.set_wakeup_fd(wakeup.fileno()), Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        signal.set_wakeup_fd(before)
        wakeup.shutdown(socket.SHUT_WR)
        watcher.join()
        wakeup.close()
        signals.close()

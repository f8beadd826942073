"""Ctrl-C always ends the command, whenever and however often it is pressed."""

import _thread
import os
import signal
import sys
import time

INTERRUPTED = 130
_REPEAT_S, _TIDYING_S = 0.05, 10.0


class Interrupts:
    """The handler of Ctrl-C. It raises KeyboardInterrupt until the process ends, but never while tidying up.

    One exception is not enough, because Python drops it in a finalizer, and libraries catch it.
    """

    def __init__(self) -> None:
        self.was_pressed, self.is_ending = False, False
        # A shell makes its background jobs ignore it.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._handle)

    def _handle(self, *_: object) -> None:
        if not self.was_pressed:
            self.was_pressed = True
            sys.unraisablehook = lambda _: None
            # The module `threading` takes locks, which the interrupted code may hold.
            _thread.start_new_thread(self._insist, ())
        is_tidying = self.is_ending or sys.exc_info()[0] is not None
        if not is_tidying:
            raise KeyboardInterrupt

    def _insist(self) -> None:
        give_up_s = time.monotonic() + _TIDYING_S
        while time.monotonic() < give_up_s:
            time.sleep(_REPEAT_S)
            _thread.interrupt_main()
        # Workers end with their parent, and the next run removes any draft.
        os._exit(INTERRUPTED)

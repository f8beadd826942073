"""Makes sure that Ctrl-C ends the command, whenever and however often it is pressed."""

import _thread
import os
import signal
import sys
import time

INTERRUPTED = 130
_REPEAT_S, _CLEANUP_S = 0.05, 10.0


class Interrupts:
    """Handler of Ctrl-C. It raises KeyboardInterrupt until the process ends, except during clean-up.

    One exception is not enough, because Python discards it in a finalizer, and libraries catch it.
    """

    def __init__(self) -> None:
        self.was_pressed, self.is_ending = False, False
        # A shell makes its background jobs ignore Ctrl-C.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._handle)

    def _handle(self, *_: object) -> None:
        if not self.was_pressed:
            self.was_pressed = True
            sys.unraisablehook = lambda _: None
            # The module `threading` takes locks, which the interrupted code may hold.
            _thread.start_new_thread(self._repeat_interrupt, ())
        is_cleaning_up = self.is_ending or sys.exc_info()[0] is not None
        if not is_cleaning_up:
            raise KeyboardInterrupt

    def _repeat_interrupt(self) -> None:
        give_up_s = time.monotonic() + _CLEANUP_S
        while time.monotonic() < give_up_s:
            time.sleep(_REPEAT_S)
            _thread.interrupt_main()
        # Workers end with their parent, and the next run removes any unfinished output file.
        os._exit(INTERRUPTED)

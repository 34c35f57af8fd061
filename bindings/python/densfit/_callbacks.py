"""Python functions as the library's callbacks, and their exceptions on the way back."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _raw
from ._calls import Array, Error, InputError, doubles

Function = Callable[[Array], tuple[float, ArrayLike]]
Progress = Callable[[str, int, int], bool | None]

# No callback is declared thread-safe, so each runs on the thread that waits for its exception.
_pending = threading.local()


def guarded(body: Callable[..., bool]) -> Callable[..., int]:
    """The callback that runs `body`, which returns whether to go on."""

    def callback(_user_data: Any, *arguments: Any) -> int:
        try:
            if getattr(_pending, "error", None) is None and body(*arguments):
                return _raw.DENSFIT_CALLBACK_OK
        except BaseException as error:
            _pending.error = error
        return _raw.DENSFIT_CALLBACK_STOP

    return callback


def raise_pending() -> None:
    error, _pending.error = getattr(_pending, "error", None), None
    if error is not None:
        raise error from None


@contextmanager
def interruptible() -> Iterator[None]:
    """Raises a callback's exception, or Ctrl-C, once the library has returned.

    ctypes would swallow a KeyboardInterrupt that arrives as a callback starts.
    """
    catches = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if catches:
        signal.signal(signal.SIGINT, lambda *_: setattr(_pending, "error", KeyboardInterrupt()))
    try:
        yield
    except Error:
        raise_pending()
        raise
    finally:
        if catches:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    raise_pending()


def progress_callback(progress: Progress | None) -> Any:
    def body(stage: bytes, done: int, total: int) -> bool:
        answer = progress(stage.decode(), done, total) if progress else None
        return answer is None or bool(answer)

    return _raw.densfit_progress_callback(guarded(body))


def function_callback(function: Function) -> Any:
    def body(point: Any, count: int, value: Any, gradient: Any) -> bool:
        value[0], slopes = function(np.array(point[:count]))
        if np.isfinite(value[0]):
            if np.size(slopes) != count:
                raise InputError(f"the gradient has {np.size(slopes)} entries; it needs {count}")
            np.ctypeslib.as_array(gradient, (count,))[:] = doubles(slopes).ravel()
        return True

    return _raw.densfit_function_callback(guarded(body))


def simulator_callback(simulate: Callable[[Array, int, int], Array]) -> Any:
    def body(point: Any, count: int, seed: int, events: Any, rows: int, columns: int) -> bool:
        drawn = simulate(np.array(point[:count]), seed, rows)
        if len(drawn) != rows:
            raise InputError(f"the simulator gave {len(drawn)} events, and was asked for {rows}")
        if rows:
            np.ctypeslib.as_array(events, (rows, columns))[:] = drawn
        return True

    return _raw.densfit_simulator_callback(guarded(body))

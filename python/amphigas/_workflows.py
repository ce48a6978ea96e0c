"""Running a workflow."""

import datetime
import functools
import numbers
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from . import _keys, _messages, _native
from ._keys import Keys, PathLike
from ._runs import Run

Found = TypeVar("Found")

SECONDS_BETWEEN_MESSAGES = 0.1
# Those on which the command saves its work, besides Ctrl-C.
STOP_SIGNALS = (signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2, signal.SIGHUP)


def run(
    workflow: PathLike | Keys,
    out: PathLike,
    *,
    set: Keys | None = None,
    kernel: str | None = None,
    fresh: bool = False,
    wall_time: float | datetime.timedelta | None = None,
    progress: bool = True,
) -> Run:
    """Does all of a workflow that the folder `out` lacks, as `amphigas run` does, and opens it.

    `workflow` is a YAML file, or a dict of the same keys. `set` changes dotted keys, as in
    `{"model.beta": 0.5}`. `fresh` discards the folder's earlier results. A dict may have come from a
    YAML file, so None there is YAML's null, and False leaves out a section.

    Ctrl-C saves the work and then raises `KeyboardInterrupt`. A `wall_time`, in seconds, saves it
    and raises `Stopped`. A signal that would end the process, such as a scheduler's SIGTERM, saves it
    first. The same call goes on from there.
    """
    fresh, progress = _keys.switch("fresh", fresh), _keys.switch("progress", progress)
    if not isinstance(set, Mapping | None):
        raise ValueError('set: give a dict of dotted keys, such as {"model.beta": 0.5}')
    as_yaml = functools.partial(_keys.to_json, keep_none=True)
    sets = [f"{key}={as_yaml(value)}" for key, value in (set or {}).items()]
    if isinstance(workflow, Mapping):
        plan = _native.Workflow.from_keys(as_yaml(workflow), sets)
    else:
        with _keys.reading(workflow) as path:
            plan = _native.Workflow.load(path, sets)
    name = None if kernel is None else str(kernel)
    job = _native.Job(name, fresh, not progress, _seconds(wall_time))
    folder = Path(_keys.path_text(out)).absolute()
    with _saving_on_signals(job):
        attend(lambda: job.run(plan, str(folder)), job.stop)
    return Run(folder)


def _seconds(time: object) -> float | None:
    time = _keys.scalar(time)
    seconds = time.total_seconds() if isinstance(time, datetime.timedelta) else time
    if seconds is None:
        return None
    if (
        isinstance(seconds, numbers.Real)
        and not isinstance(seconds, bool)
        and seconds < 1e12
        and not seconds <= 0
    ):
        return float(seconds)
    raise ValueError(
        f"wall_time: {time!r} cannot stand here; give seconds above 0, or a timedelta"
    )


@contextmanager
def _saving_on_signals(job: _native.Job) -> Iterator[None]:
    """Holds back the signals that would end the process, until the job has saved its work."""
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        job.stop_on(number)

    is_main = threading.current_thread() is threading.main_thread()
    held = [
        n for n in STOP_SIGNALS if is_main and signal.getsignal(n) is signal.SIG_DFL
    ]
    try:
        for number in held:
            signal.signal(number, stop)
        yield
    finally:
        for number in held:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def attend(work: Callable[[], Found], stop: Callable[[], None]) -> Found:
    """Runs a job on another thread, so that this one can show its messages and see signals."""
    try:
        with ThreadPoolExecutor(max_workers=1) as executor:
            try:
                working = executor.submit(work)
                while not wait([working], timeout=SECONDS_BETWEEN_MESSAGES).done:
                    _messages.show(_native.take_messages())
            finally:
                # If an exception has ended the waiting, the job saves its work and ends too.
                stop()
    finally:
        _messages.show(_native.take_messages())
    return working.result()

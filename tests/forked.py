"""Run a notebook in a fork of a process that has loaded everything, which saves a kernel's start for each page."""

import io
import multiprocessing
import os
import traceback
from contextlib import redirect_stdout

PRELOADED = [
    *("IPython", "ipywidgets", "matplotlib.pyplot", "pandas", "pytest", "scipy.signal", "scipy.stats"),
    *("spectralcp.widgets.explorer", "spectralcp.detection.many", "spectralcp.detection.monitor"),
    *("spectralcp.studies.cases", "tests.warm_up"),
]
SERVER = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")


def _run(folder, cells, answer):
    import matplotlib.pyplot as plt
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    os.chdir(folder)
    shell, printed = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False})), []
    try:
        for source in cells:
            with redirect_stdout(io.StringIO()) as text:
                shell.run_cell(source).raise_error()
            printed.append(text.getvalue().rstrip())
            for number in plt.get_fignums():
                plt.figure(number).draw_without_rendering()
            plt.close("all")
    except Exception:
        answer.send(f"{source}\n\n{traceback.format_exc()}")
    else:
        answer.send(printed)


def printed_by(folder, cells):
    """What each of the `cells` prints, run in turn in that `folder`. A failing cell fails the test."""
    SERVER.set_forkserver_preload(PRELOADED)
    receiver, sender = SERVER.Pipe(duplex=False)
    process = SERVER.Process(target=_run, args=(folder, cells, sender))
    process.start()
    sender.close()
    try:
        answer = receiver.recv()
    finally:
        process.join(5)
        process.kill()
    assert not isinstance(answer, str), answer
    return answer

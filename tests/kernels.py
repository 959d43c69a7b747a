"""A new kernel for each notebook, forked from a process that has loaded the libraries once.

Loading them took most of a notebook's time. Nothing of ctlteach is loaded beforehand, and the
browser tests start their kernels in the ordinary way.
"""

import gc
import multiprocessing
import os
import sys
import time
from unittest import mock

LIBRARIES = ["control", "sympy", "ipykernel.kernelapp", "ipykernel.debugger"]


def _serve(arguments, cwd, env):
    os.setsid()
    gc.freeze()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    import matplotlib
    from ipykernel.kernelapp import launch_new_instance

    # A kernel sets this default before matplotlib is loaded, and here that is too late.
    matplotlib.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
    launch_new_instance(arguments)


class _Forked:
    """As much of Popen as jupyter_client uses."""

    stdin = stdout = stderr = None

    def __init__(self, command, cwd, env, **_):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(LIBRARIES)
        self._process = context.Process(
            target=_serve, args=(command[command.index("-f") :], cwd, dict(env))
        )
        self._process.start()
        self.pid = self._process.pid
        self.kill, self.terminate = self._process.kill, self._process.terminate
        # Signals go to the kernel's process group, which must not still be ours.
        while os.getpgid(self.pid) != self.pid:
            time.sleep(0.002)

    def poll(self):
        return self._process.exitcode

    def wait(self):
        self._process.join()
        return self.poll()

    def send_signal(self, number):
        os.kill(self.pid, number)


def fork_for_nbval():
    """Elsewhere than on Linux, forking is unsafe or impossible, and kernels start as usual."""
    if sys.platform == "linux":
        from nbval import kernel

        launcher = "jupyter_client.provisioning.local_provisioner.launch_kernel"
        kernel.start_new_kernel = mock.patch(launcher, _Forked)(kernel.start_new_kernel)

"""Connects the command line to a Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from funlog.errors import FunLogError
from funlog.parallel.workers import Submitting

_CONNECT_SECONDS = 5


@contextmanager
def connected(address: str) -> Iterator[Submitting]:
    """A client of the scheduler at `address`."""
    start_one = "start one with `dask scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786"
    if not address.strip():  # Dask would start a cluster of its own
        raise FunLogError("the scheduler's address is empty", mend=start_one)
    try:
        from distributed import Client
    except ImportError:
        raise FunLogError(
            "a scheduler needs Dask's package `distributed`, which is not installed",
            mend="pip install 'funlog-workbench[dask]', or use the cores of this machine with --jobs",
        ) from None
    logging.disable(logging.CRITICAL)  # Dask logs tracebacks for faults that we report in a line
    try:
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise FunLogError(f"no Dask scheduler answers at {address}", mend=start_one) from None
        except Exception as error:
            raise FunLogError(f"cannot use the scheduler address {address}: {error}", mend=start_one) from None
        try:
            yield client
        finally:
            client.close()
    finally:
        logging.disable(logging.NOTSET)

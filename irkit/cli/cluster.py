"""The option that moves a command's work to a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from irkit.core import IrkitError

Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="A Dask scheduler, such as tcp://127.0.0.1:8786. Its workers need irkit, and must "
        "see the files at the same paths.",
    ),
]
_PATIENCE_S = 10


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """Yield a client through which Dask works meanwhile, or None where there is no `address`."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise IrkitError(
            "--scheduler needs Dask's distributed package. Install irkit with [distributed]."
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE_S)
    except (OSError, ValueError) as error:
        raise IrkitError(
            f"--scheduler {address}: no scheduler answers there. Start one with `dask scheduler`, "
            "or leave the option out."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _PATIENCE_S)
        except TimeoutError:
            raise IrkitError(
                f"--scheduler {address}: has no workers. Start some with `dask worker {address}`."
            ) from None
        yield client

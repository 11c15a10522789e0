"""Prefect's server, as a child process: ``python -m ... PORT ephemeral|full``.

It binds its port and reports it before the slow imports, so that the parent can work meanwhile.
"""

import gc
import socket
import sys

from fairpremia.orchestration.children import exit_with_descendants, stop_with_parent, tell_parent

LOOPBACK = "127.0.0.1"


def main(port: int, ephemeral: bool) -> None:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        sys.exit(f"port {port} cannot be used ({error.strerror}); choose another with --port")
    tell_parent(str(listener.getsockname()[1]))

    gc.disable()  # the imports make millions of objects and no garbage
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=ephemeral, final=True)
    gc.freeze()
    gc.enable()
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=1))
    stop_with_parent(lambda: setattr(server, "should_exit", True))
    server.run([listener])


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "ephemeral")
    exit_with_descendants()

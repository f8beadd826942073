"""A mock of the Copernicus bucket, on the loopback address."""

import contextlib
import http.server
import threading
import time

import numpy as np

from ..support import north_up, write_raster

NAME = "Copernicus_DSM_COG_10_N36_00_W085_00_DEM"
TILE = f"/{NAME}/{NAME}.tif"


@contextlib.contextmanager
def serve(folder):
    """Serves one level tile at 300 m. `faults` lists what goes wrong with the next requests for a path."""
    cell = 1 / 240
    transform = north_up(-85 - cell / 2, 37 + cell / 2, cell)
    tile = write_raster(folder / "served.tif", np.full((240, 240), 300, "float32"), transform, point=True)
    files = {"/tileList.txt": f"{NAME}\r\n".encode(), TILE: tile.read_bytes()}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            fault = (server.faults.get(self.path) or [None]).pop(0)
            if self.path not in files:
                self.send_error(404)
                return
            body = {"portal": b"<html>Log in</html>", "short": files[self.path][:9000]}.get(
                fault, files[self.path]
            )
            if fault == "late":
                time.sleep(0.6)
                return
            self.send_response(fault if isinstance(fault, int) else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

        def log_message(self, *_):
            pass

    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.faults, server.url = [], {}, f"http://127.0.0.1:{server.server_port}"
    server.files = files
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()

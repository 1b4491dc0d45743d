"""Plays a file of complex float32 through `latetap radio`, and keeps what comes back.

Usage: python3 flowgraph.py IN OUT [FROM TO]
"""

import os
import sys
import time

from gnuradio import blocks, gr, zeromq

source, target, *addresses = sys.argv[1:]
transmit, receive = addresses or ["tcp://127.0.0.1:2000", "tcp://127.0.0.1:2101"]
size = gr.sizeof_gr_complex

graph = gr.top_block()
graph.connect(blocks.file_source(size, source), zeromq.rep_sink(size, 1, transmit))
sink = blocks.file_sink(size, target)
graph.connect(zeromq.req_source(size, 1, receive), sink)

# ZeroMQ has no end of stream, so the samples are counted.
graph.start()
while sink.nitems_read(0) < os.path.getsize(source) // size:
    time.sleep(0.05)
graph.stop()
graph.wait()
sink.close()

"""One POST over cleartext HTTP/2.

curl would not do: it sometimes reports an error when NGINX answers before the body has come.
"""

import socket
from http.client import HTTPMessage

from h2.config import H2Configuration
from h2.connection import H2Connection
from h2.events import DataReceived, ResponseReceived, StreamEnded

from stack import Response
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS

STREAM = 1


def send_what_fits(connection, body):
    """Returns the rest, which has to wait for a wider window."""
    while body and (window := connection.local_flow_control_window(STREAM)):
        size = min(window, connection.max_outbound_frame_size)
        piece, body = body[:size], body[size:]
        connection.send_data(STREAM, piece, end_stream=not body)
    return body


def post(port, path, headers, body):
    connection = H2Connection(H2Configuration(header_encoding="latin-1"))
    connection.initiate_connection()
    line = {":method": "POST", ":scheme": "http", ":authority": LOOPBACK, ":path": path}
    connection.send_headers(STREAM, [*line.items(), *headers.items()])
    if not body:
        connection.end_stream(STREAM)
    fields, content = HTTPMessage(), b""
    with socket.create_connection((LOOPBACK, port), DEADLINE_SECONDS) as wire:
        while True:
            body = send_what_fits(connection, body)
            wire.sendall(connection.data_to_send())
            received = wire.recv(65536)
            assert received, "the connection was closed before the response ended"
            for event in connection.receive_data(received):
                if isinstance(event, ResponseReceived):
                    for name, value in event.headers:
                        fields[name] = value
                elif isinstance(event, DataReceived):
                    content += event.data
                    connection.acknowledge_received_data(event.flow_controlled_length, STREAM)
                elif isinstance(event, StreamEnded):
                    return Response(int(fields[":status"]), fields, content)

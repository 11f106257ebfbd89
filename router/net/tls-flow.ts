/** Flow control for TLS sockets, which the runtime lacks. */

import type { TLSSocket } from "node:tls";

interface Handle {
  readStart(): number;
  readStop(): number;
}

/**
 * Makes a pause reach the peer. Deno's TLS layer only stops handing data over: it goes on reading
 * the connection, into a buffer without a limit. So the TCP handle below it is stopped as well.
 */
export function withFlowControl(socket: TLSSocket): TLSSocket {
  const tls = (socket as unknown as { _handle: Handle & { _parent: Handle } })._handle;
  const { readStart, readStop } = tls;
  let isStopped = false;
  tls.readStop = () => {
    isStopped = true;
    tls._parent.readStop();
    return readStop.call(tls);
  };
  tls.readStart = () => {
    // First, since what was buffered is handed over at once, and may cause the next pause.
    if (isStopped) tls._parent.readStart();
    isStopped = false;
    return readStart.call(tls);
  };
  return socket;
}

import { address } from "./http";
import type { Message } from "./types";

const TOPICS = "reflection,alarms,interlock,status,run,traces,elevations";
const RETRY_MS = 1000;
/** The server speaks twice a second. A pulled cable closes no socket, so silence must. */
const DEAD_MS = 8000;

interface Listener {
  /** Called before each attempt; if it throws, the attempt is put off. */
  prepare(): Promise<void>;
  opened(): void;
  heard(message: Message): void;
  closed(): void;
}

/** Keep a stream open for as long as the page lives. */
export async function keepConnected(listener: Listener): Promise<never> {
  for (;;) {
    await listener.prepare().then(
      () => listen(listener),
      () => {},
    );
    listener.closed();
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
}

function listen(listener: Listener): Promise<void> {
  const url = new URL(address("/stream", { topics: TOPICS }), location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const socket = new WebSocket(url);
  let heardMs = performance.now();
  return new Promise((done) => {
    const watch = setInterval(() => performance.now() - heardMs > DEAD_MS && end(), 500);
    function end() {
      clearInterval(watch);
      socket.onopen = socket.onmessage = socket.onclose = null;
      socket.close();
      done();
    }
    socket.onopen = listener.opened;
    socket.onclose = end;
    socket.onmessage = ({ data }) => {
      heardMs = performance.now();
      if (typeof data === "string") listener.heard(JSON.parse(data));
    };
  });
}

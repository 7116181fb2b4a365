// Whether the numbers on the screen are those of the basin, now.
import { tokenWanted } from "../api/http";
import { link, status } from "../state/live";
import { froudeScale } from "../state/settings";
import { capital, duration } from "../ui/format";
import { Notice } from "../ui/parts";

const SIGNS = {
  live: "●",
  simulated: "◇",
  replay: "▶",
  stale: "▲",
  disconnected: "✕",
  connecting: "…",
};

const SOURCE_STATES = {
  starting: "The source is starting.",
  acquiring: "Samples have stopped coming.",
  waiting_for_clock: "Waiting for the wavemaker's clock.",
  waiting_for_trigger: "Waiting for the wavemaker's trigger.",
  failed: "The source has failed.",
  ended: "The source has no more samples.",
};

const Badge = ({ state }: { state: keyof typeof SIGNS }) => (
  <span class={`badge ${state}`}>
    <span aria-hidden="true">{SIGNS[state]} </span>
    {state.toUpperCase()}
  </span>
);

/** LIVE is kept for fresh samples of real water. A simulation or a replay says so at all times. */
export function Condition({ scale = "PROTOTYPE" }: { scale?: string | null }) {
  const { source, speed = 1 } = status.value ?? {};
  const fresh = link.value === "fresh";
  return (
    <span class="row condition" role="status" aria-label="State of the data">
      {scale && froudeScale.value !== 1 && (
        <span class="badge">
          {scale} 1:{froudeScale.value}
        </span>
      )}
      {link.value !== "fresh" && <Badge state={link.value} />}
      {source && (fresh || source !== "live") && <Badge state={source} />}
      {fresh && speed !== 1 && <span class="quiet">{speed ? `${speed}×` : "unpaced"}</span>}
    </span>
  );
}

/** Why the data is not fresh. */
export function Trouble() {
  if (tokenWanted.value) return null;
  if (link.value === "disconnected") {
    return (
      <Notice level="critical">
        No connection to the server, so the values and alarms here are old. Trying again.
      </Notice>
    );
  }
  if (link.value !== "stale" || !status.value) return null;
  const { stale, message, state, data_age_s } = status.value;
  if (!stale) return <Notice>The server has gone silent, so the values here are old.</Notice>;
  return (
    <Notice level={state === "starting" || state.startsWith("waiting") ? "info" : "warning"}>
      {message ? capital(message) : SOURCE_STATES[state]}
      {/* Not read aloud on every tick. */}
      <span aria-hidden="true">
        {data_age_s != null && ` The last samples came ${duration(data_age_s)} ago.`}
      </span>
    </Notice>
  );
}

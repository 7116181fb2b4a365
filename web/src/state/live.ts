// What the stream tells, and the page's own watch on its age.
import { batch, computed, signal } from "@preact/signals";
import { get } from "../api/http";
import { keepConnected } from "../api/stream";
import type { Alarm, BasinInfo, LiveResult, Message, Rule, Schemas, Status } from "../api/types";
import { checkAccess } from "./access";
import { LiveElevations } from "./elevations";
import { TraceBuffer } from "./traces";
import { Trend } from "./trend";

const REDRAW_MS = 100;
const RESULTS_EVERY = 3; // numbers that change faster cannot be read
const SILENT_S = 3;
const RULES_MS = 10_000; // another operator may edit them, and the cookie may be cleared

export const basin = signal<BasinInfo | null>(null);
export const status = signal<Status | null>(null);
/** The most urgent first. */
export const alarms = signal<Alarm[]>([]);
export const interlock = signal<Schemas["Interlock"] | null>(null);
/** Whether the server speaks. If not, its last status says nothing of the present. */
export const heard = signal(false);
export const rules = signal<Rule[]>([]);
export const link = signal<"connecting" | "fresh" | "stale" | "disconnected">("connecting");
/** The latest of each array, with `age_s` and `stale` brought up to the present. */
export const results = signal(new Map<string, LiveResult>());
/** The latest with a directional spectrum, which provisional results lack. */
export const fullResults = new Map<string, LiveResult>();
export const trends = new Map<string, Trend>();
export const traces = new TraceBuffer();
export const elevations = new Map<string, LiveElevations>();
/** Counters that rise when there is something new to draw or to fetch. */
export const tracesVersion = signal(0);
export const elevationsVersion = signal(0);
export const runsVersion = signal(0);
export const alarmsVersion = signal(0);

export const openRun = computed(() => {
  const run = status.value?.run;
  return run?.state === "waiting" || run?.state === "running" ? run : null;
});

const arrivals = new Map<string, { result: LiveResult; at_s: number }>();
let connected = false;
let statusAt_s = 0;
let tracesChanged = false;

const now_s = () => performance.now() / 1000;
/** The longest usual time between results: a sea gives at most one a second. */
const resultStep_s = () => Math.max(1, 1 / (basin.value?.analysis.results_per_s ?? 1));

function noteAlarms(listed: Alarm[]): void {
  const states = (list: Alarm[]) => list.map((a) => `${a.id} ${a.state} ${a.raised_at}`).join();
  if (states(listed) !== states(alarms.value)) alarmsVersion.value++;
  alarms.value = listed;
}

function noteResult(result: LiveResult): void {
  const full = Boolean(result.directional?.incident_m2_hz_deg);
  let trend = trends.get(result.array);
  if (trend?.runId !== result.run_id || (result.t_end_s < trend.end_s && !full)) {
    trends.set(result.array, (trend = new Trend(result.run_id)));
    fullResults.delete(result.array);
  }
  trend.add(result, resultStep_s());
  if (full) fullResults.set(result.array, result);
  arrivals.set(result.array, { result, at_s: now_s() });
}

function noteElevations(message: Schemas["Elevations"]): void {
  if (!elevations.has(message.array)) elevations.set(message.array, new LiveElevations(message));
  elevations.get(message.array)!.add(message);
}

let setUpHeard: string | undefined;

/** Another browser or a program may have changed it. */
function followSetUp({ set_up }: Status): void {
  const text = JSON.stringify(set_up);
  if (text === setUpHeard) return;
  setUpHeard = text;
  get<BasinInfo>("/basin").then(
    (now) => text === setUpHeard && (basin.value = now),
    () => (setUpHeard = undefined),
  );
}

function note(message: Message): void {
  switch (message.type) {
    case "reflection":
      return noteResult(message.data);
    case "alarms":
      return noteAlarms(message.data.alarms);
    case "interlock":
      interlock.value = message.data;
      break;
    case "status":
      statusAt_s = now_s();
      connected = heard.value = true;
      status.value = message.data;
      followSetUp(message.data);
      break;
    case "run":
      runsVersion.value++;
      break;
    case "elevations":
      return noteElevations(message.data);
    case "traces":
      traces.add(message.data);
      tracesChanged = true;
  }
}

function publishResults(): void {
  if (connected) {
    heard.value = now_s() - statusAt_s <= SILENT_S;
    link.value = status.value?.stale || !heard.value ? "stale" : "fresh";
  }
  const overdue_s = SILENT_S + (2 * resultStep_s()) / Math.min(status.value?.speed || 1, 1);
  const run = status.value?.run;
  const timeBase = run?.state === "running" ? run.id : null;
  const aged = new Map<string, LiveResult>();
  for (const [array, { result, at_s }] of arrivals) {
    const waited_s = now_s() - at_s;
    const ofAnotherRun = statusAt_s > at_s && result.run_id !== timeBase;
    const stale = result.stale || ofAnotherRun || link.value !== "fresh" || waited_s > overdue_s;
    aged.set(array, { ...result, age_s: result.age_s + waited_s, stale });
  }
  results.value = aged;
}

async function fillTrends(): Promise<void> {
  const recent = (await get<Schemas["Results"]>("/reflection/recent")).arrays;
  for (const array of new Set(recent.map((result) => result.array))) {
    const earlier = Trend.of(recent.filter((result) => result.array === array));
    const trend = trends.get(array);
    if (!trend) trends.set(array, earlier);
    else if (trend.runId === earlier.runId) trend.prepend(earlier);
  }
}

async function fetchRules(): Promise<void> {
  rules.value = (await get<{ rules: Rule[] }>("/alarms/rules")).rules;
}

export function goLive(): void {
  let ticks = 0;
  setInterval(() => {
    batch(() => {
      if (tracesChanged && !document.hidden) tracesVersion.value++;
      tracesChanged = false;
      if (++ticks % RESULTS_EVERY) return;
      publishResults();
      if (!document.hidden) elevationsVersion.value++;
    });
  }, REDRAW_MS);
  setInterval(
    () =>
      connected &&
      checkAccess()
        .then(fetchRules)
        .catch(() => {}),
    RULES_MS,
  );
  void keepConnected({
    async prepare() {
      await checkAccess();
      [basin.value] = await Promise.all([get<BasinInfo>("/basin"), fetchRules()]);
    },
    opened() {
      trends.clear();
      runsVersion.value++;
      fillTrends().catch(() => {});
    },
    heard: note,
    closed() {
      connected = heard.value = false;
      link.value = "disconnected";
    },
  });
}

import { computed, signal } from "@preact/signals";
import { alarms } from "./live";
import { muted } from "./settings";

const REPEAT_MS = 2500;

/** The most urgent alarm that calls for a tone. */
export const sounding = computed(() =>
  alarms.value.find((alarm) => alarm.state === "active" && alarm.severity !== "info"),
);
/** Browsers keep a page silent until somebody has clicked or typed in it. */
export const soundBlocked = signal(false);

let audio: AudioContext | undefined;

function beep(context: AudioContext, delay_s: number, pitch_hz: number): void {
  const start_s = context.currentTime + delay_s;
  const voice = new OscillatorNode(context, { frequency: pitch_hz, type: "triangle" });
  const volume = new GainNode(context, { gain: 0 });
  volume.gain.setTargetAtTime(0.4, start_s, 0.01);
  volume.gain.setTargetAtTime(0, start_s + 0.15, 0.02);
  voice.connect(volume).connect(context.destination);
  voice.onended = () => volume.disconnect();
  voice.start(start_s);
  voice.stop(start_s + 0.3);
}

function sound(): void {
  const alarm = sounding.value;
  if (!alarm || muted.value) return;
  audio ??= new AudioContext();
  soundBlocked.value = audio.state !== "running" && !navigator.userActivation?.hasBeenActive;
  if (audio.state !== "running") return void audio.resume();
  const pitches_hz = alarm.severity === "critical" ? [988, 988, 988] : [660, 523];
  pitches_hz.forEach((pitch_hz, i) => beep(audio!, 0.25 * i, pitch_hz));
}

export function startTone(): void {
  setInterval(sound, REPEAT_MS);
  // Also at once: the timers of a tab in the background may be a minute late.
  computed(() => `${sounding.value?.id} ${sounding.value?.raised_at}`).subscribe(sound);
  for (const gesture of ["click", "keydown"]) {
    addEventListener(gesture, () => {
      soundBlocked.value = false;
      void audio?.resume();
    });
  }
}

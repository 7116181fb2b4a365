import { useRef } from "preact/hooks";
import { send } from "../api/http";
import type { Run } from "../api/types";
import { status } from "../state/live";
import { type Entries, Field, Form } from "../ui/form";
import { model } from "../ui/format";
import { Dialog, Notice } from "../ui/parts";
import { readWaves, WaveFields } from "./WaveFields";

interface StartProps {
  /** The run whose settings fill the form. */
  like?: Run;
  gains?: Run["gains"];
  close(): void;
}

export function StartRun({ gains, close, ...props }: StartProps) {
  const like = useRef(props.like).current;
  const attempt = useRef({ body: "", key: "" });
  async function start(entries: Entries) {
    const request = {
      ...entries.texts("name", "notes"),
      ...entries.numbers("duration_s"),
      waves: await readWaves(entries, like?.waves),
      gains,
    };
    // Sending the same form again, after a lost answer, must not start a second run.
    const body = JSON.stringify(request);
    if (attempt.current.body !== body) {
      attempt.current = { body, key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
    }
    await send("POST", "/runs", request, { "Idempotency-Key": attempt.current.key });
    close();
    location.hash = "#/";
  }
  const { water, source } = status.value ?? {};
  return (
    <Dialog title={gains ? "Start a corrected run" : "Start a run"} onClose={close}>
      <Form submit="Start" onSubmit={start} onCancel={close} operate>
        <Field label="Name" name="name" wide />
        <WaveFields initial={like?.waves} />
        <Field label="Stop after (s)" name="duration_s" initial={like?.duration_s} hint="by hand" />
        <Field label="Notes" name="notes" lines={2} />
        {source === "live" && (
          <p class="note">This tells the analysis what to expect. Start the wavemaker as usual.</p>
        )}
        {water?.motion_m != null && !water.calm && (
          <Notice level="info">
            The water still moves by {model.height.text(water.motion_m)} rms.
          </Notice>
        )}
      </Form>
    </Dialog>
  );
}

import { useRef, useState } from "preact/hooks";
import { send } from "../api/http";
import type { Run } from "../api/types";
import { readTags, TagsField } from "../runs/labels";
import { SetUpDialog } from "../setup/SetUpDialog";
import { basin, status } from "../state/live";
import { type Entries, Field, Form } from "../ui/form";
import { model } from "../ui/format";
import { Dialog, Notice, Operate } from "../ui/parts";
import { useGains } from "./gains";
import { readWaves, WaveFields } from "./WaveFields";

interface StartProps {
  /** The run whose settings fill the form. */
  like?: Run;
  gains?: Run["gains"];
  close(): void;
}

export function StartRun({ close, ...props }: StartProps) {
  const like = useRef(props.like).current;
  const { gains, lapsed, fields } = useGains(props.gains, like);
  const [changing, setChanging] = useState(false);
  const attempt = useRef({ body: "", key: "" });
  async function start(entries: Entries) {
    const request = {
      ...entries.texts("name", "notes"),
      ...entries.numbers("duration_s"),
      waves: await readWaves(entries, like?.waves),
      tags: readTags(entries),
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
    <>
      <Dialog title={gains ? "Start a corrected run" : "Start a run"} onClose={close}>
        <Form submit="Start" onSubmit={start} onCancel={close} operate>
          <Field label="Name" name="name" wide />
          <div class="contents" {...fields}>
            <WaveFields initial={like?.waves} />
          </div>
          <Field
            label="Stop after (s)"
            name="duration_s"
            initial={like?.duration_s}
            hint="by hand"
          />
          <TagsField initial={like?.tags} />
          <Field label="Notes" name="notes" lines={2} />
          <p class="row wide">
            <span>
              Water depth: <strong>{model.length.text(basin.value!.basin.depth_m)}</strong>
            </span>
            <Operate onClick={() => setChanging(true)}>Change the set-up</Operate>
          </p>
          <Notice>{lapsed}</Notice>
          {source === "live" && (
            <p class="note">
              This tells the analysis what to expect. Start the wavemaker as usual.
            </p>
          )}
          {water?.motion_m != null && !water.calm && (
            <Notice level="info">
              The water still moves by {model.height.text(water.motion_m)} rms.
            </Notice>
          )}
        </Form>
      </Dialog>
      {changing && <SetUpDialog close={() => setChanging(false)} />}
    </>
  );
}

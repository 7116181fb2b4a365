// From a typed, pasted or uploaded matrix to tests that have been checked against the array.
import { signal } from "@preact/signals";
import type { ComponentChildren as Children } from "preact";
import { useState } from "preact/hooks";
import type { Schemas } from "../api/types";
import { upload } from "../files/upload";
import { Check, type Entries, Field, Form } from "../ui/form";
import { clock, count, describeWaves, model, NONE } from "../ui/format";
import { Table, Warnings } from "../ui/parts";
import { Limits } from "./Tests";

export type Checked = Schemas["Matrix"] & { scale?: number };

const EXAMPLE = `Name, H (mm), T (s), Hm0 (mm), Tp (s), Depth (m), Duration (s), Kr max
R1, 40, 1.3, , , 0.6, 90, 0.1
J1, , , 60, 1.5, 0.5, 600, 0.15`;

// Kept while the page is left, as to move a gauge that the check has warned of.
export const draft = signal("");

async function check(entries: Entries): Promise<Checked> {
  const file = entries.input("file")!.files![0];
  if (!file && !draft.value.trim()) throw new Error("Type or paste the matrix, or choose a file.");
  const scale = entries.scale("scale");
  const within = entries.number("within");
  const fields = {
    ...(file ? { file } : { text: draft.value }),
    ...entries.numbers("duration_s", "k_r_below"),
    scale,
    prototype: entries.checked("prototype"),
    height_within: within && within / 100,
  };
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) body.append(name, value instanceof File ? value : String(value));
  }
  const response = await upload("/campaigns/matrix", body);
  return { ...(await response.json()), scale };
}

interface MatrixProps {
  scale?: number | null;
  /** What is done with the tests. It is shown once they are checked. */
  children(checked: Checked): Children;
}

export function MatrixForm({ scale, children }: MatrixProps) {
  const [checked, setChecked] = useState<Checked>();
  const forget = () => setChecked(undefined);
  async function submit(entries: Entries) {
    forget();
    setChecked(await check(entries));
  }
  // The one that was given last counts.
  function typed({ currentTarget: area }: { currentTarget: HTMLTextAreaElement }) {
    draft.value = area.value;
    (area.form!.elements.namedItem("file") as HTMLInputElement).value = "";
  }
  return (
    <>
      <div onInput={forget}>
        <Form submit="Check the matrix" onSubmit={submit}>
          <label class="field wide">
            <span>Test matrix: type it, or paste it from a spreadsheet with its headings</span>
            <textarea
              class="matrix"
              rows={7}
              spellcheck={false}
              placeholder={EXAMPLE}
              value={draft.value}
              onInput={typed}
            />
          </label>
          <label class="field double">
            <span>Or a CSV or xlsx file</span>
            <input type="file" name="file" onChange={() => (draft.value = "")} />
          </label>
          <Field label="Froude scale" name="scale" hint="1:25" initial={scale && `1:${scale}`} />
          <div class="double">
            <Check name="prototype">The matrix is at prototype scale</Check>
          </div>
          <fieldset>
            <legend>Where a row gives none</legend>
            <Field label="Model duration (s)" name="duration_s" />
            <Field label="K_r below" name="k_r_below" hint="no limit" />
            <Field label="Height within (%)" name="within" hint="no limit" />
          </fieldset>
        </Form>
      </div>
      {checked && <Preview checked={checked} />}
      {checked && children(checked)}
    </>
  );
}

function Preview({ checked: { tests, test_warnings, warnings } }: { checked: Checked }) {
  const warned = test_warnings.filter((some) => some.length).length;
  const total_s = tests.reduce((sum, test) => sum + test.duration_s, 0);
  const changes = tests.filter(({ depth_m }, at) => at && depth_m !== tests[at - 1]!.depth_m);
  return (
    <>
      <p role="status">
        <strong>
          {count(tests.length, "test")}, {clock(total_s)} of waves
          {changes.length > 0 && `, ${count(changes.length, "change")} of depth`}.{" "}
          {warned ? `The check warns of ${count(warned, "test")}.` : "The check found nothing."}
        </strong>{" "}
        All values below are at model scale.
      </p>
      <Warnings of={warnings} />
      <Table
        head={["No.", "Test", "Waves", "Depth", "Duration", "Limits", "Check"]}
        text={[1, 2, 5, 6]}
        rows={tests.map((test, at) => [
          at + 1,
          test.name || NONE,
          describeWaves(test.waves, model),
          test.depth_m ? model.length.text(test.depth_m) : "as it is",
          clock(test.duration_s),
          <Limits accept={test.accept} />,
          <Warnings of={test_warnings[at]} />,
        ])}
      />
    </>
  );
}

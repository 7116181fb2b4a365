// The settings of a campaign, when it is made and when they are changed.
import { useState } from "preact/hooks";
import type { Campaign } from "../api/types";
import { edited } from "../ui/edited";
import { Check, type Entries, Field, Form, Select } from "../ui/form";
import { Dialog } from "../ui/parts";

export const readOptions = (entries: Entries) => ({
  name: entries.text("name") ?? "",
  notes: entries.text("notes") ?? "",
  start_by: entries.text("start_by"),
  rest_s: entries.number("rest_s") ?? 0,
  zero: entries.checked("zero"),
});

export const Options = ({ of }: { of?: Campaign }) => (
  <>
    <Field label="Name of the campaign" name="name" initial={of?.name} double />
    <div class="double">
      <Select
        label="A test is started by"
        name="start_by"
        initial={of?.start_by}
        options={[
          ["source", "The simulator or the gate, if any"],
          ["request", "A button here, or REST"],
        ]}
      />
    </div>
    <Field label="Rest between (s)" name="rest_s" hint="until calm" initial={of?.rest_s || null} />
    <div class="double">
      <Check name="zero" initial={of?.zero}>
        Zero the gauges before each test
      </Check>
    </div>
    <Field label="Notes for the report" name="notes" initial={of?.notes} lines={2} />
  </>
);

interface EditProps {
  of: Campaign;
  save(fields: object): Promise<void>;
  close(): void;
}

export function EditOptions({ of, save, close }: EditProps) {
  const [opened] = useState(of);
  function submit(entries: Entries) {
    const typed = { ...readOptions(entries), scale: entries.scale("scale") ?? 1 };
    return save(edited({ ...opened, scale: opened.scale ?? 1 }, typed));
  }
  return (
    <Dialog title="Edit the campaign" onClose={close}>
      <Form submit="Save" onSubmit={submit} onCancel={close} operate>
        <Options of={opened} />
        <Field
          label="Scale of the report"
          name="scale"
          hint="1:25"
          initial={opened.scale && `1:${opened.scale}`}
        />
      </Form>
    </Dialog>
  );
}

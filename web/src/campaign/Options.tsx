// The settings of a campaign, when it is made and when they are changed.
import type { Campaign } from "../api/types";
import { Check, type Entries, Field, Select } from "../ui/form";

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

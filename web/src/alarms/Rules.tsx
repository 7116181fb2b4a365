import { useState } from "preact/hooks";
import { get, send } from "../api/http";
import type { Rule } from "../api/types";
import { alarmsVersion, basin, rules } from "../state/live";
import { Check, type Entries, Field, Form, Select } from "../ui/form";
import { capital, NONE } from "../ui/format";
import { Card, Dialog, Operate, Table } from "../ui/parts";

const METRICS: Record<NonNullable<Rule["metric"]>, string> = {
  k_r: "Reflection coefficient",
  incident_height_m: "Incident height, H or Hm0 (m)",
  reflected_height_m: "Reflected height, H or Hm0 (m)",
  h_incident_m: "Incident H, regular waves only (m)",
  h_reflected_m: "Reflected H, regular waves only (m)",
  hm0_incident_m: "Incident Hm0, not for regular waves (m)",
  hm0_reflected_m: "Reflected Hm0, not for regular waves (m)",
  height_deviation: "Deviation from the target height (0.1 is 10%)",
  cross_mode_ratio: "Cross-modes over the incident amplitude",
};

/** Works on the server's present list, so that another operator's edit is not undone. */
async function replace(name: string | undefined, by: object[]): Promise<void> {
  const list: { name?: string }[] = (await get<{ rules: Rule[] }>("/alarms/rules")).rules;
  const at = list.findIndex((rule) => rule.name === name);
  list.splice(at < 0 ? list.length : at, 1, ...by);
  rules.value = (await send<{ rules: Rule[] }>("PUT", "/alarms/rules", { rules: list })).rules;
  alarmsVersion.value++;
}

function Editor({ rule, close }: { rule: Partial<Rule>; close(): void }) {
  const save = (entries: Entries) =>
    replace(rule.name, [
      {
        ...entries.texts("name", "metric", "array", "severity", "guidance"),
        ...entries.numbers("above", "below", "deadband", "delay_s", "off_delay_s"),
        interlock: entries.checked("interlock"),
      },
    ]).then(close);
  const arrays = basin.value!.arrays.map(({ name }) => name);
  return (
    <Dialog title={rule.name ? `Rule ${rule.name}` : "New rule"} onClose={close}>
      <Form
        submit="Save"
        operate
        onSubmit={save}
        onCancel={close}
        buttons={(action) =>
          rule.name && (
            <Operate onClick={() => action.run(() => replace(rule.name, []).then(close))}>
              Delete
            </Operate>
          )
        }
      >
        <Field label="Name" name="name" initial={rule.name} required />
        <Select
          label="Array"
          name="array"
          initial={rule.array}
          options={[["", "Every array"], ...arrays]}
        />
        <Select
          label="Severity"
          name="severity"
          initial={rule.severity ?? "warning"}
          options={["info", "warning", "critical"]}
        />
        <Select
          label="Watches"
          name="metric"
          initial={rule.metric}
          options={Object.entries(METRICS)}
          wide
        />
        <Field label="Above" name="above" initial={rule.above} />
        <Field label="Below" name="below" initial={rule.below} />
        <Field label="Deadband" name="deadband" initial={rule.deadband} hint="5% of the limit" />
        <Field label="On-delay (s)" name="delay_s" initial={rule.delay_s} hint={2} />
        <Field label="Off-delay (s)" name="off_delay_s" initial={rule.off_delay_s} hint={5} />
        <Field
          label="Guidance for the operator"
          name="guidance"
          initial={rule.guidance}
          lines={2}
        />
        <Check name="interlock" initial={rule.interlock}>
          Tell the wavemaker to stop (interlock)
        </Check>
      </Form>
    </Dialog>
  );
}

export function Rules() {
  const [edited, setEdited] = useState<Partial<Rule> | null>(null);
  return (
    <Card
      title="Rules"
      tools={<Operate onClick={() => setEdited({})}>Add a rule</Operate>}
      note="Stale data, a process that is down, a gap and a low disk raise alarms without a rule."
    >
      <Table
        head={[
          "Name",
          "Watches",
          "Array",
          "Severity",
          "Above",
          "Below",
          "On, off delay (s)",
          "Interlock",
          "Guidance",
          "Actions",
        ]}
        text={[0, 1, 2, 3, 7, 8]}
        empty="There are no rules."
        rows={rules.value.map((rule) => [
          rule.name,
          METRICS[rule.metric ?? "k_r"],
          rule.array ?? "Every",
          capital(rule.severity ?? "warning"),
          rule.above ?? NONE,
          rule.below ?? NONE,
          `${rule.delay_s}, ${rule.off_delay_s}`,
          rule.interlock ? "Yes" : "No",
          rule.guidance,
          <Operate aria-label={`Edit ${rule.name}`} onClick={() => setEdited(rule)}>
            Edit
          </Operate>,
        ])}
      />
      {edited && <Editor rule={edited} close={() => setEdited(null)} />}
    </Card>
  );
}

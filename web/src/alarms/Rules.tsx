import { useRef, useState } from "preact/hooks";
import type { Rule } from "../api/types";
import { basin, rules } from "../state/live";
import { Confirm } from "../ui/Confirm";
import { changedKeys, edited } from "../ui/edited";
import { Check, type Entries, Field, Form, Select } from "../ui/form";
import { capital, modelMark, NONE } from "../ui/format";
import { inMillimetres } from "../ui/numbers";
import { Card, Dialog, Operate, Table } from "../ui/parts";
import { replaceRule } from "./editRule";

const METRICS: Record<NonNullable<Rule["metric"]>, string> = {
  k_r: "Reflection coefficient",
  incident_height_m: "Incident height, H or Hm0",
  reflected_height_m: "Reflected height, H or Hm0",
  h_incident_m: "Incident H, regular waves only",
  h_reflected_m: "Reflected H, regular waves only",
  hm0_incident_m: "Incident Hm0, not for regular waves",
  hm0_reflected_m: "Reflected Hm0, not for regular waves",
  height_deviation: "Deviation from the target height (0.1 is 10%)",
  cross_mode_ratio: "Cross-modes over the incident amplitude",
};

const LIMITS = ["above", "below", "deadband"];

const isHeight = (metric?: string) => metric?.endsWith("_m") ?? false;

const limitOf = ({ metric }: Rule, value?: number | null) =>
  value == null ? NONE : isHeight(metric) ? `${inMillimetres(value)} mm${modelMark()}` : value;

function Editor({ rule, close }: { rule: Partial<Rule>; close(): void }) {
  const [metric, setMetric] = useState<string | undefined>(rule.metric);
  /** The rule as the user last knew it. Undefined once they know that it was deleted. */
  const known = useRef<Partial<Rule> | undefined>(rule);

  /** Only what was changed here is saved, and not unasked over a change from elsewhere. */
  function merged(typed: Partial<Rule>, now?: Rule): Partial<Rule> {
    const before = known.current;
    known.current = now;
    if (!rule.name || (!now && !before)) return typed;
    if (!now) throw new Error("Somebody else has deleted this rule. Save again to bring it back.");
    const mine = changedKeys(rule, typed);
    const theirs = changedKeys(before ?? {}, now);
    // A limit means something else under another metric.
    const otherMetric = mine.includes("metric") || theirs.includes("metric");
    const clashes = theirs.filter(
      (key) => (otherMetric || mine.includes(key)) && now[key] !== typed[key],
    );
    if (mine.length && clashes.length) {
      const shown = (key: keyof Rule) =>
        LIMITS.includes(key) ? limitOf(now, now[key] as number | null) : (now[key] ?? NONE);
      const changes = clashes.map((key) => `\`${key}\` to ${shown(key)}`).join(" and ");
      throw new Error(`Somebody else has set ${changes}. Save again to replace that.`);
    }
    if (mine.length && now.metric !== rule.metric) return typed;
    return { ...now, ...edited(rule, typed) };
  }
  function save(entries: Entries) {
    const typed = {
      ...entries.texts("name", "metric", "array", "severity", "guidance"),
      ...entries.numbers(...LIMITS, "delay_s", "off_delay_s"),
      interlock: entries.checked("interlock"),
    };
    return replaceRule(rule.name, (now) => [merged(typed, now)]).then(close);
  }
  const limit = (label: string, name: "above" | "below" | "deadband", hint?: string) => (
    <Field
      key={`${name} ${isHeight(metric)}`}
      label={isHeight(metric) ? `${label} (mm)` : label}
      name={name}
      kind={isHeight(metric) ? "millimetres" : undefined}
      initial={isHeight(metric) === isHeight(rule.metric) ? rule[name] : null}
      hint={hint}
    />
  );
  const arrays = basin.value!.arrays.map(({ name }) => name);
  return (
    <Dialog title={rule.name ? `Rule ${rule.name}` : "New rule"} onClose={close}>
      <Form
        submit="Save"
        operate
        onSubmit={save}
        onCancel={close}
        buttons={() =>
          rule.name && (
            <Confirm
              question={`Delete the rule ${rule.name}?`}
              consequence="Its alarm is cleared, and it raises no more. This cannot be undone."
              answer="Delete the rule"
              onConfirm={() => replaceRule(rule.name, () => []).then(close)}
            >
              Delete
            </Confirm>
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
          onChange={setMetric}
          wide
        />
        {limit("Above", "above")}
        {limit("Below", "below")}
        {limit("Deadband", "deadband", "5% of the limit")}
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
  const [open, setOpen] = useState<Partial<Rule> | null>(null);
  return (
    <Card
      title="Rules"
      tools={<Operate onClick={() => setOpen({})}>Add a rule</Operate>}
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
          limitOf(rule, rule.above),
          limitOf(rule, rule.below),
          `${rule.delay_s}, ${rule.off_delay_s}`,
          rule.interlock ? "Yes" : "No",
          rule.guidance && <em>{rule.guidance}</em>,
          <Operate aria-label={`Edit ${rule.name}`} onClick={() => setOpen(rule)}>
            Edit
          </Operate>,
        ])}
      />
      {open && <Editor rule={open} close={() => setOpen(null)} />}
    </Card>
  );
}

// K_r, large, with all that is needed to judge it.
import type { Alarm, LiveResult, Result, Rule } from "../api/types";
import {
  coefficient,
  incidentHeight,
  isLoneGauge,
  isProvisional,
  periodOf,
  reflectedHeight,
} from "../state/trend";
import { capital, duration, interval, percent, ratio, scaled } from "../ui/format";
import { Facts, Kr, Tag } from "../ui/parts";

/** A rule's upper limit on K_r. */
export type Limit = Rule & { above: number };

export const limitsOf = (rules: Rule[], array: string) =>
  rules
    .filter((rule): rule is Limit => rule.metric === "k_r" && rule.above != null)
    .filter((rule) => (rule.array ?? array) === array)
    .sort((a, b) => a.above - b.above);

const SEVERITIES = ["critical", "warning", "info"] as const;

const worstOf = <T extends Pick<Rule, "severity">>(all: T[]) =>
  SEVERITIES.flatMap((level) => all.filter(({ severity }) => severity === level))[0];

const STAGES = {
  "before waves": "Before the waves",
  front: "A front is passing",
  "incident only": "The reflection has not arrived",
  reflected: null,
  "re-reflected": null,
};

function Heights({ result, declared_m }: { result?: Result; declared_m?: number | null }) {
  const { height, period } = scaled();
  const valid = result?.valid ? result : undefined;
  const symbol = valid?.hm0_incident_m == null ? "H" : "Hm0";
  const made_m = valid && (valid.hm0_incident_m ?? valid.h_crest_trough_m ?? valid.h_incident_m);
  // Behind a model, the waves are not meant to reach the target.
  const target_m = valid?.k_t == null ? declared_m : undefined;
  const period_s = valid && periodOf(valid);
  return (
    <dl class="heights">
      <div class="incident">
        <dt>Incident {symbol}</dt>
        <dd data-testid="incident">{height.text(valid && incidentHeight(valid))}</dd>
        {made_m && target_m ? <dd class="quiet">{percent(made_m / target_m)} of target</dd> : null}
      </div>
      <div class="reflected">
        <dt>Reflected {symbol}</dt>
        <dd>{height.text(valid && reflectedHeight(valid))}</dd>
      </div>
      <div>
        <dt>{valid?.tp_s ? "Peak period" : "Period"}</dt>
        <dd>{period.text(period_s)}</dd>
      </div>
    </dl>
  );
}

interface HeadlineProps {
  array: string;
  result?: Result | LiveResult;
  limits?: Limit[];
  /** Those that stand, of any array. */
  alarms?: Alarm[];
  /** The run's target height. */
  target_m?: number | null;
  /** What to say while there is no result. */
  missing?: string;
}

export function Headline({
  array,
  result,
  target_m,
  missing,
  alarms = [],
  ...props
}: HeadlineProps) {
  const lone = isLoneGauge(result);
  const limits = (!lone && props.limits) || [];
  const age_s = result && "stale" in result && result.stale ? result.age_s : null;
  const k_r = coefficient(result);
  const trusted = k_r != null && age_s == null;
  const passed = worstOf(limits.filter(({ above }) => trusted && k_r > above));
  const alarm = worstOf(alarms.filter((one) => one.array === array && one.active));
  const worst = worstOf([passed ?? [], alarm ?? []].flat());
  const stage = result?.stage && STAGES[result.stage];
  const flags = result?.flags.filter(({ code }) => code !== "stale") ?? [];
  return (
    <section
      class={`card headline ${worst?.severity ?? ""} ${trusted ? "" : "untrusted"}`}
      aria-label={`Reflection at ${array}`}
    >
      <header>
        <h2>
          {lone ? "Transmission" : "Reflection"} <Kr lone={lone} /> · {array}
        </h2>
        <div class="tools">
          {age_s != null && <Tag level="warning">Old: {duration(age_s)} ago</Tag>}
          {result && !result.valid && <Tag>Not valid</Tag>}
          {result?.valid && isProvisional(result) && <Tag level="info">Provisional</Tag>}
          {result?.valid && stage && <Tag level="info">{stage}</Tag>}
          {passed && <Tag level={passed.severity}>Above the limit</Tag>}
          {alarm && worst === alarm && <Tag level={alarm.severity}>{alarm.name}</Tag>}
        </div>
      </header>
      <p class="k-r" data-testid="k_r">
        {ratio(k_r)}
      </p>
      <Facts
        facts={[
          ["95% interval", k_r == null ? null : interval(result?.k_r_interval)],
          ["Limit", limits.map(({ above }) => above).join(", ")],
          ["Transmission", lone || k_r == null ? null : ratio(result?.k_t)],
        ]}
      />
      <ul class="flags">
        {!result && <li>{missing ?? "Waiting for the first window of samples."}</li>}
        {flags.map(({ message }) => (
          <li>{capital(message)}</li>
        ))}
      </ul>
      <Heights result={result} declared_m={target_m} />
    </section>
  );
}

// K_r, large, with all that is needed to judge it.
import { useRef } from "preact/hooks";
import type { Alarm, LiveResult, Result, Rule } from "../api/types";
import {
  coefficient,
  incidentHeight,
  isLoneGauge,
  isProvisional,
  periodOf,
  reflectedHeight,
} from "../state/trend";
import {
  capital,
  clock,
  digits,
  duration,
  interval,
  modelSentence,
  percent,
  ratio,
  scaled,
} from "../ui/format";
import { inWords } from "../ui/labels";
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

/** Heights stand before there is a K_r. */
function Heights({ result, declared_m }: { result?: Result; declared_m?: number | null }) {
  const { height, period } = scaled();
  const symbol = result?.hm0_incident_m == null ? "H" : "Hm0";
  const made_m = result?.hm0_incident_m ?? result?.h_crest_trough_m ?? result?.h_incident_m;
  const pair_s = result?.measures?.bichromatic?.primaries.map((wave) => 1 / wave.frequency_hz);
  // Behind a model, the waves are not meant to reach the target.
  const target_m = result?.k_t == null ? declared_m : undefined;
  return (
    <dl class="heights">
      <div class="incident">
        <dt>Incident {symbol}</dt>
        <dd data-testid="incident">{height.text(result && incidentHeight(result))}</dd>
        {result?.height_interval_m && (
          <dd class="quiet">{height.range(result.height_interval_m)}</dd>
        )}
        {made_m && target_m ? <dd class="quiet">{percent(made_m / target_m)} of target</dd> : null}
      </div>
      <div class="reflected">
        <dt>Reflected {symbol}</dt>
        <dd>{height.text(result && reflectedHeight(result))}</dd>
      </div>
      <div>
        <dt>{pair_s ? "Periods" : result?.tp_s ? "Peak period" : "Period"}</dt>
        <dd>{period.text(pair_s?.[0] ?? (made_m ? periodOf(result!) : null))}</dd>
        {pair_s && <dd>{period.text(pair_s[1])}</dd>}
      </div>
    </dl>
  );
}

function RunSoFar({ result }: { result: Result }) {
  const { height } = scaled();
  const found = result.so_far;
  // One wave has one K_r. It stands here once the wave has left the window.
  if (!found?.height_interval_m || (result.transient && result.valid)) return null;
  const left_s = (found.enough_at_s ?? 0) - result.t_end_s;
  const symbol = found.hm0_incident_m == null ? "H" : "Hm0";
  return (
    <div class="so-far" data-testid="so-far">
      <Facts
        facts={[
          [
            <>
              <Kr /> since {clock(found.t_start_s)}
            </>,
            `${ratio(found.k_r)} (${interval(found.k_r_interval)})`,
          ],
          [
            symbol,
            `${height.number(incidentHeight(found))} (${height.range(found.height_interval_m)})`,
          ],
          ["Long enough", left_s > 0.5 ? `in about ${duration(left_s)}` : "now"],
        ]}
      />
    </div>
  );
}

/** A lull or a front can cost a few windows their K_r. It should not blink for that. */
const HELD_S = 10;
const PASSING = ["transient", "before_reflection"];

/** The result whose K_r is shown: this one, or one of a moment ago if this has none for now. */
function useHeld(result?: Result): Result | undefined {
  const last = useRef<Result | null>(null);
  if (result?.valid) last.current = result;
  const held = last.current;
  if (!result || !held || held.array !== result.array || held.run_id !== result.run_id)
    return result;
  const since_s = result.t_end_s - held.t_end_s;
  const passing = PASSING.includes(result.flags[0]?.code ?? "");
  return "age_s" in result && passing && since_s >= 0 && since_s < HELD_S ? held : result;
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
  /** Read from afar, so it leaves the set-up out. */
  wall?: boolean;
}

export function Headline({
  array,
  result,
  target_m,
  missing,
  alarms = [],
  ...props
}: HeadlineProps) {
  const shown = useHeld(result);
  const lone = isLoneGauge(shown);
  const limits = (!lone && props.limits) || [];
  const age_s = result && "stale" in result && result.stale ? result.age_s : null;
  const k_r = coefficient(shown);
  const trusted = k_r != null && age_s == null && shown === result;
  const passed = worstOf(limits.filter(({ above }) => trusted && k_r > above));
  const alarm = worstOf(alarms.filter((one) => one.array === array && one.active));
  const worst = worstOf([passed ?? [], alarm ?? []].flat());
  const [{ length }, k_t, reflector_m] = [scaled(), result?.k_t, shown?.reflector_x_m];
  const stage = result?.stage && STAGES[result.stage];
  const flags = result?.flags.filter(({ code }) => code !== "stale") ?? [];
  return (
    <section
      class={`card headline ${worst?.severity ?? ""} ${trusted ? "" : "untrusted"} ${age_s == null ? "" : "old"}`}
      aria-label={`Reflection at ${array}`}
    >
      <header>
        <h2>
          {lone ? "Transmission" : "Reflection"} <Kr lone={lone} /> · {array}
        </h2>
        <div class="tools">
          {age_s != null && <Tag level="warning">Old: {duration(age_s)} ago</Tag>}
          {result && !result.valid && (
            <Tag>{shown === result ? "Not valid" : "Last valid value"}</Tag>
          )}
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
          [
            "95% interval",
            k_r == null ? null : interval(lone ? shown?.k_t_interval : shown?.k_r_interval),
          ],
          ["Limit", limits.map(({ above }) => above).join(", ")],
          ["Depth", !props.wall && length.text(result?.depth_m)],
          ["Reflector at", reflector_m != null && `x ≈ ${digits(length.of(reflector_m))} m`],
          [
            "Transmission",
            !lone && k_t != null && `${ratio(k_t)} (${interval(result?.k_t_interval)})`,
          ],
        ]}
      />
      <ul class="flags">
        {!result && <li>{missing ?? "Waiting for the first window of samples."}</li>}
        {flags.map(({ message }) => (
          <li>{modelSentence(capital(inWords(message)))}</li>
        ))}
      </ul>
      <Heights result={result} declared_m={target_m} />
      {result && <RunSoFar result={result} />}
    </section>
  );
}

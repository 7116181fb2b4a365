import { alarms, heard, interlock, rules } from "../state/live";
import { modelSentence } from "../ui/format";
import { useAction } from "../ui/hooks";
import { Failure, Operate, SHAPES } from "../ui/parts";
import { AlarmActions, acknowledge, alarmTitle, STATES } from "./actions";

const SHOWN = 2; // a flood of alarms must leave room for K_r

/** Only while it bears on a wavemaker: some rule has asked for the interlock. */
function Tripped() {
  const now = interlock.value;
  if (!now || now.ok || !heard.value || !rules.value.some((rule) => rule.interlock)) return null;
  return (
    <div class="alarm critical">
      <span class="shape" aria-hidden="true">
        {SHAPES.critical}
      </span>
      <p>
        <strong role="alert">The interlock tells the wavemaker to stop.</strong> {now.reasons[0]}
      </p>
    </div>
  );
}

export function Banner() {
  const action = useAction();
  const standing = alarms.value.filter(({ state }) => state !== "shelved");
  const waiting = standing.filter(({ acknowledged }) => !acknowledged);
  const hidden = standing.slice(SHOWN);
  const hiddenActive = hidden.filter(({ active }) => active).length;
  return (
    <section class="banner" aria-label="Alarm banner">
      <Tripped />
      {standing.slice(0, SHOWN).map((alarm) => (
        <div key={alarm.id} class={`alarm ${alarm.severity} ${alarm.state}`}>
          <span class="shape" aria-hidden="true">
            {SHAPES[alarm.severity]}
          </span>
          <p>
            <strong role="alert">{alarmTitle(alarm)}</strong>{" "}
            <span class="state">
              {alarm.severity}, {STATES[alarm.state]}
            </span>{" "}
            {modelSentence(alarm.message)} <em>{alarm.guidance}</em>
          </p>
          <AlarmActions alarm={alarm} />
        </div>
      ))}
      {hidden.length > 0 && (
        <div class="alarm more">
          <a href="#/alarms">
            and {hidden.length} more{hiddenActive > 0 && `, ${hiddenActive} active`}
          </a>
          {waiting.length > 1 && (
            <Operate onClick={() => action.run(() => Promise.all(waiting.map(acknowledge)))}>
              Acknowledge all {waiting.length}
            </Operate>
          )}
          <Failure of={action} />
        </div>
      )}
    </section>
  );
}

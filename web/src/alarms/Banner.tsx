import { alarms } from "../state/live";
import { useAction } from "../ui/hooks";
import { Failure, Operate, SHAPES } from "../ui/parts";
import { AlarmActions, acknowledge, alarmTitle, STATES } from "./actions";

const SHOWN = 2; // a flood of alarms must leave room for K_r

export function Banner() {
  const action = useAction();
  const standing = alarms.value.filter(({ state }) => state !== "shelved");
  const waiting = standing.filter(({ acknowledged }) => !acknowledged);
  return (
    <section class="banner" aria-label="Alarm banner">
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
            {alarm.message} <em>{alarm.guidance}</em>
          </p>
          <AlarmActions alarm={alarm} />
        </div>
      ))}
      {standing.length > SHOWN && (
        <div class="alarm more">
          <a href="#/alarms">and {standing.length - SHOWN} more</a>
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

import { alarms, alarmsVersion } from "../state/live";
import { Events } from "../ui/Events";
import { capital, modelSentence, when } from "../ui/format";
import { Card, Table, Tag } from "../ui/parts";
import { AlarmActions, alarmTitle, STATES } from "./actions";
import { Notifications } from "./Notifications";
import { Rules } from "./Rules";

export function AlarmsPage() {
  return (
    <div class="stack">
      <Card title="Standing alarms">
        <Table
          head={["Severity", "Alarm", "State", "Raised", "Run", "What happened", "Actions"]}
          text={[0, 1, 2, 3, 4, 5]}
          empty="No alarm stands."
          keys={alarms.value.map(({ id }) => id)}
          rows={alarms.value.map((alarm) => [
            <Tag level={alarm.severity}>{capital(alarm.severity)}</Tag>,
            alarmTitle(alarm),
            capital(STATES[alarm.state]) +
              (alarm.state === "shelved" ? ` until ${when(alarm.shelved_until)}` : ""),
            when(alarm.raised_at),
            alarm.run_id && <a href={`#/runs/${alarm.run_id}`}>{alarm.run_id}</a>,
            <>
              {modelSentence(alarm.message)} <em>{alarm.guidance}</em>
            </>,
            <AlarmActions alarm={alarm} />,
          ])}
        />
      </Card>
      <Rules />
      <Notifications />
      <Events title="History" path="/alarms/history" version={alarmsVersion.value} />
    </div>
  );
}

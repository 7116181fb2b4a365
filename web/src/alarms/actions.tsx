import { useState } from "preact/hooks";
import { post } from "../api/http";
import type { Alarm } from "../api/types";
import { type Entries, Field, Form, Select } from "../ui/form";
import { duration } from "../ui/format";
import { useAction } from "../ui/hooks";
import { Dialog, Failure, Operate } from "../ui/parts";

const SHELF_S = [300, 1800, 7200, 28_800];

export const STATES = {
  normal: "normal",
  active: "active",
  acknowledged: "acknowledged, still active",
  returned: "cleared, not acknowledged",
  shelved: "shelved",
};

export const alarmTitle = ({ name, array }: Alarm) => (array ? `${name} (${array})` : name);

// The stream brings the new state, in its order with every other change.
const act = (alarm: Alarm, verb: string, body?: object) =>
  post<Alarm>(`/alarms/${encodeURIComponent(alarm.id)}/${verb}`, body);

export const acknowledge = (alarm: Alarm) => act(alarm, "ack");

export function AlarmActions({ alarm }: { alarm: Alarm }) {
  const action = useAction();
  const [shelving, setShelving] = useState(false);
  const close = () => setShelving(false);
  async function shelve(entries: Entries) {
    await act(alarm, "shelve", { ...entries.numbers("duration_s"), note: entries.text("note") });
    close();
  }
  return (
    <div class="row end actions">
      <Failure of={action} />
      {alarm.state === "shelved" ? (
        <Operate onClick={() => action.run(() => act(alarm, "shelve", { duration_s: 0 }))}>
          Bring back
        </Operate>
      ) : (
        <>
          {!alarm.acknowledged && (
            <Operate onClick={() => action.run(() => acknowledge(alarm))}>Acknowledge</Operate>
          )}
          <Operate onClick={() => setShelving(true)}>Shelve</Operate>
        </>
      )}
      {shelving && (
        <Dialog title={`Shelve ${alarmTitle(alarm)}`} onClose={close}>
          <p class="note">It leaves the banner and stays silent, then returns by itself.</p>
          <Form submit="Shelve" onSubmit={shelve} onCancel={close} operate>
            <Select
              label="For"
              name="duration_s"
              initial="1800"
              options={SHELF_S.map((time_s) => [String(time_s), duration(time_s)])}
            />
            <Field label="Reason" name="note" wide />
          </Form>
        </Dialog>
      )}
    </div>
  );
}

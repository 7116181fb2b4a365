import { get, post } from "../api/http";
import type { Schemas } from "../api/types";
import { when } from "../ui/format";
import { useAction, useLoad } from "../ui/hooks";
import { Card, Failure, Operate, Outcome, Table, Tag } from "../ui/parts";

type Delivery = Schemas["Delivery"];

const REFRESH_MS = 2000;
const SENT_SHOWN = 5; // enough to see that they get through; all that did not are shown

const addressOf = ({ address, service }: Delivery) => `${address} (${service})`;

function State({ delivery: { state, attempts } }: { delivery: Delivery }) {
  if (state === "failed") return <Tag level="critical">Failed</Tag>;
  if (state === "sent") return <>Sent</>;
  return attempts ? <Tag level="warning">Failed, tried again soon</Tag> : <>Sending</>;
}

export function Notifications() {
  const action = useAction();
  const list = useLoad(() => get<Schemas["Deliveries"]>("/alarms/deliveries"), [], REFRESH_MS);
  const { addresses, deliveries = [] } = list.data ?? {};
  const sent = deliveries.filter(({ state }) => state === "sent").slice(0, SENT_SHOWN);
  const shown = deliveries.filter((one) => one.state !== "sent" || sent.includes(one));
  async function test() {
    const { deliveries } = await post<Schemas["Deliveries"]>("/alarms/test");
    list.reload();
    const failed = deliveries.filter(({ state }) => state !== "sent");
    if (!failed.length) return "Every address took the test message. Check that it arrived.";
    const causes = failed.map((one) => `Address ${addressOf(one)}: ${one.error ?? "No answer."}`);
    throw new Error(causes.join(" "));
  }
  return (
    <Card
      title="Notifications"
      tools={
        <Operate disabled={!addresses} aria-busy={action.busy} onClick={() => action.run(test)}>
          Send a test message
        </Operate>
      }
      note="Addresses are those of notify under [server] in the basin file, counted from 1."
    >
      <Failure of={list} />
      <Outcome of={action} />
      <Table
        head={["When", "Address", "Message", "State", "Cause", "Attempts"]}
        text={[0, 1, 2, 3, 4]}
        empty={
          addresses === 0
            ? "There is no address, so alarms reach only those who watch this page."
            : "Nothing has been sent yet."
        }
        rows={shown.map((delivery) => [
          <time>{when(delivery.at)}</time>,
          addressOf(delivery),
          delivery.title,
          <State delivery={delivery} />,
          delivery.error,
          delivery.attempts,
        ])}
      />
    </Card>
  );
}

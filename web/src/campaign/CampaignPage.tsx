import { useState } from "preact/hooks";
import { address, get, post, send } from "../api/http";
import type { Campaign } from "../api/types";
import { runsVersion } from "../state/live";
import { TIME_ZONE } from "../state/settings";
import { Confirm } from "../ui/Confirm";
import { Form } from "../ui/form";
import { capital } from "../ui/format";
import { useLoad } from "../ui/hooks";
import { Card, Failure, Operate, Tag } from "../ui/parts";
import { draft, MatrixForm } from "./MatrixForm";
import { EditOptions } from "./Options";
import { Queue } from "./Queue";
import { Tests } from "./Tests";

const POLL_MS = 1000;

/** Posts to a route of the campaign, and shows what has changed. */
export type Order = (path: string, body?: object) => Promise<void>;

export const campaignTitle = ({ name, id }: { name: string; id: string }) =>
  name || `Campaign ${id}`;

export const StateTag = ({ state }: { state: Campaign["state"] }) => (
  <Tag level={state === "running" ? "info" : "quiet"}>{capital(state)}</Tag>
);

export function CampaignPage({ id }: { id: string }) {
  const path = `/campaigns/${id}`;
  const loaded = useLoad(() => get<Campaign>(path), [id, runsVersion.value], POLL_MS);
  const [open, setOpen] = useState<"settings" | "more">();
  const campaign = loaded.data;
  if (!campaign) return <Failure of={loaded} />;

  const close = () => setOpen(undefined);
  const order: Order = async (route, body) => {
    await post(path + route, body);
    loaded.reload();
  };
  async function change(fields: object) {
    await send("PATCH", path, fields);
    loaded.reload();
    close();
  }
  async function add(tests: unknown[]) {
    await order("/tests", { tests });
    draft.value = "";
    close();
  }
  async function remove() {
    await send("DELETE", path);
    location.hash = "#/campaigns";
  }
  return (
    <div class="stack">
      <div class="row">
        <h2 class="grow">
          {campaignTitle(campaign)} <StateTag state={campaign.state} />
        </h2>
        <a
          class="button"
          href={address(`${path}/report`, { time_zone: TIME_ZONE })}
          target="_blank"
        >
          Report
        </a>
        {["csv", "xlsx"].map((format) => (
          <a class="button" href={address(`${path}/table`, { format })} download>
            Table as {format === "csv" ? "CSV" : format}
          </a>
        ))}
        <Operate onClick={() => setOpen("more")}>Add tests</Operate>
        <Operate onClick={() => setOpen("settings")}>Edit</Operate>
        <Confirm
          question={`Delete ${campaignTitle(campaign)}?`}
          consequence="Its list of tests, its table and its report are lost. Its runs stay."
          answer="Delete the campaign"
          disabled={campaign.state === "running"}
          onConfirm={remove}
        >
          Delete
        </Confirm>
      </div>
      <Failure of={loaded} />
      <div class={loaded.error ? "stack old" : "stack"}>
        <Queue campaign={campaign} order={order} />
        {open === "more" && (
          <Card title="More tests" tools={<button onClick={close}>Cancel</button>}>
            <MatrixForm scale={campaign.scale}>
              {({ tests }) => <Form submit="Add these tests" onSubmit={() => add(tests)} operate />}
            </MatrixForm>
          </Card>
        )}
        <Tests campaign={campaign} order={order} />
      </div>
      {open === "settings" && <EditOptions of={campaign} save={change} close={close} />}
    </div>
  );
}

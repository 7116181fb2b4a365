import { get, post } from "../api/http";
import type { Campaign, Schemas } from "../api/types";
import { basin } from "../state/live";
import { route } from "../state/route";
import { type Entries, Form, Select } from "../ui/form";
import { when } from "../ui/format";
import { useLoad } from "../ui/hooks";
import { Card, Failure, Table } from "../ui/parts";
import { CampaignPage, campaignTitle, StateTag } from "./CampaignPage";
import { type Checked, draft, MatrixForm } from "./MatrixForm";
import { Options, readOptions } from "./Options";

const LIST_MS = 3000;

function NewCampaign({ checked: { tests, scale } }: { checked: Checked }) {
  const arrays = basin.value!.arrays.filter((array) => !array.transmitted_from);
  async function create(entries: Entries) {
    const fields = { ...readOptions(entries), array: entries.text("array"), tests, scale };
    const made = await post<Campaign>("/campaigns", fields);
    draft.value = "";
    location.hash = `#/campaigns/${made.id}`;
  }
  return (
    <Form submit="Make the campaign" onSubmit={create} operate>
      {arrays.length > 1 && (
        <Select label="Array to judge" name="array" options={arrays.map(({ name }) => name)} />
      )}
      <Options />
    </Form>
  );
}

function CampaignList() {
  const list = useLoad(() => get<Schemas["CampaignList"]>("/campaigns"), [], LIST_MS);
  const campaigns = list.data?.campaigns ?? [];
  return (
    <div class="stack">
      <Card title="Campaigns">
        <Failure of={list} />
        <Table
          head={["Campaign", "Made", "State", "Tests done", ""]}
          text={[0, 1, 2, 4]}
          empty={list.data ? "There are no campaigns yet." : "Loading…"}
          keys={campaigns.map(({ id }) => id)}
          rows={campaigns.map((campaign) => [
            <a href={`#/campaigns/${campaign.id}`}>{campaignTitle(campaign)}</a>,
            <time>{when(campaign.created_at)}</time>,
            <StateTag state={campaign.state} />,
            `${campaign.done_count} of ${campaign.test_count}`,
            campaign.message,
          ])}
        />
      </Card>
      <Card
        title="New campaign"
        note="Columns: name, H and T or Hm0 and Tp, duration or number of waves, and optionally kind, depth, gamma, direction, spreading, repeat, seed, gain, Kr max, height within and notes. Give units in the headings."
      >
        <MatrixForm>{(checked) => <NewCampaign checked={checked} />}</MatrixForm>
      </Card>
    </div>
  );
}

export const CampaignsPage = () =>
  route.value[1] ? <CampaignPage id={route.value[1]} /> : <CampaignList />;

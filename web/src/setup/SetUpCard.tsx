import type { ComponentChildren as Children } from "preact";
import { useState } from "preact/hooks";
import type { Schemas } from "../api/types";
import { basin, openRun } from "../state/live";
import { model } from "../ui/format";
import { Card, Facts, Operate } from "../ui/parts";
import { type Proposal, SetUpDialog } from "./SetUpDialog";

/** As it was typed: at model scale. */
export function setUpFacts({ basin: site }: Pick<Schemas["SetUp"], "basin">): [string, Children][] {
  return [
    ["Depth", model.length.text(site.depth_m)],
    ["Basin length", model.length.text(site.length_m)],
    ["Width", model.length.text(site.width_m)],
    ["Current", model.speed.text(site.current_m_s || null)],
    ["Reflector's slope", site.reflector_slope != null && `1:${site.reflector_slope}`],
  ];
}

/** A button that opens the set-up's form. Nothing changes until that is sent. */
export function ChangeSetUp(props: { proposal?: Proposal; label?: string; children: Children }) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Operate
        aria-label={props.label}
        disabled={openRun.value != null}
        title={openRun.value ? "The set-up changes only between runs." : undefined}
        onClick={() => setOpen(true)}
      >
        {props.children}
      </Operate>
      {open && <SetUpDialog proposal={props.proposal} close={() => setOpen(false)} />}
    </>
  );
}

export function SetUpCard() {
  const { in_file } = basin.value!;
  const note = "These are the values of the basin file.";
  return (
    <Card
      title="Set-up"
      note={in_file && "It was changed here or over REST, and differs from the basin file."}
      tools={
        <>
          {in_file && (
            <ChangeSetUp proposal={{ ...in_file, note }}>Back to the basin file</ChangeSetUp>
          )}
          <ChangeSetUp>Change the set-up</ChangeSetUp>
        </>
      }
    >
      <Facts facts={setUpFacts(basin.value!)} />
    </Card>
  );
}

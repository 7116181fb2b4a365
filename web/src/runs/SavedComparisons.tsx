// Comparisons that are kept on the server under a name, for every browser.
import { signal } from "@preact/signals";
import { useState } from "preact/hooks";
import { get, post, send } from "../api/http";
import type { Schemas } from "../api/types";
import { Confirm, Question } from "../ui/Confirm";
import { type Entries, Field, Form } from "../ui/form";
import { useLoad } from "../ui/hooks";
import { Card, Dialog, Failure, Operate, Table } from "../ui/parts";
import { comparison } from "./comparison";

const version = signal(0);
const saved = async () => (await get<Schemas["ComparisonList"]>("/comparisons")).comparisons;

export function SaveComparison() {
  const [open, setOpen] = useState(false);
  const [taken, setTaken] = useState<string>();
  const close = () => setOpen(false);
  async function store(name: string) {
    await post("/comparisons", { ...comparison.value, name });
    comparison.value = { ...comparison.value, name };
    version.value++;
    close();
  }
  async function save(entries: Entries) {
    const name = entries.text("name") ?? "";
    if ((await saved()).some((one) => one.name === name)) setTaken(name);
    else await store(name);
  }
  return (
    <>
      <Operate onClick={() => setOpen(true)}>Save the comparison</Operate>
      {open && (
        <Dialog title="Save the comparison" onClose={close}>
          <Form submit="Save" onSubmit={save} onCancel={close} operate>
            <Field label="Name" name="name" initial={comparison.value.name} required wide />
          </Form>
        </Dialog>
      )}
      {taken && (
        <Question
          question={`Replace the saved comparison ${taken}?`}
          answer="Replace it"
          onConfirm={() => store(taken)}
          close={() => setTaken(undefined)}
        />
      )}
    </>
  );
}

export function SavedComparisons() {
  const list = useLoad(saved, [version.value]);
  if (!list.data?.length) return <Failure of={list} />;
  const drop = (name: string) =>
    send("DELETE", `/comparisons?${new URLSearchParams({ name })}`).then(list.reload);
  return (
    <Card title="Saved comparisons">
      <Table
        head={["Name", "Runs", <span class="unseen">Actions</span>]}
        keys={list.data.map(({ name }) => name)}
        rows={list.data.map((one) => [
          one.name,
          one.run_ids.length,
          <div class="row actions end">
            <button aria-label={`Show ${one.name}`} onClick={() => (comparison.value = one)}>
              Show
            </button>
            <Confirm
              aria-label={`Delete ${one.name}`}
              question={`Delete the comparison ${one.name}?`}
              consequence="Its runs stay."
              answer="Delete the comparison"
              onConfirm={() => drop(one.name)}
            >
              Delete
            </Confirm>
          </div>,
        ])}
      />
    </Card>
  );
}

// A run's name, notes and tags.
import { useState } from "preact/hooks";
import { send } from "../api/http";
import type { Run } from "../api/types";
import { runsVersion } from "../state/live";
import { edited } from "../ui/edited";
import { type Entries, Field, Form } from "../ui/form";
import { count } from "../ui/format";
import { Dialog, Operate, Tag } from "../ui/parts";
import { runsById } from "./list";

export const Tags = ({ of }: { of: string[] }) => (
  <>
    {of.map((tag) => (
      <>
        <Tag>{tag}</Tag>{" "}
      </>
    ))}
  </>
);

export const TagsField = ({ initial = [] }: { initial?: string[] }) => (
  <Field
    label="Tags"
    name="tags"
    initial={initial.join(", ")}
    hint="with commas between, such as: rock beach, series 2"
    wide
  />
);

export const readTags = (entries: Entries, name = "tags") =>
  (entries.text(name) ?? "").split(",").flatMap((tag) => tag.trim() || []);

export function Rename({ close, ...props }: { run: Run; close(): void }) {
  const [run] = useState(props.run);
  async function save(entries: Entries) {
    const typed = {
      name: entries.text("name") ?? "",
      notes: entries.text("notes") ?? "",
      tags: readTags(entries),
    };
    await send("PATCH", `/runs/${run.id}`, edited(run, typed));
    runsVersion.value++;
    close();
  }
  return (
    <Dialog title="Name and notes" onClose={close}>
      <Form submit="Save" onSubmit={save} onCancel={close} operate>
        <Field label="Name" name="name" initial={run.name} wide />
        <TagsField initial={run.tags} />
        <Field label="Notes" name="notes" initial={run.notes} lines={5} />
      </Form>
    </Dialog>
  );
}

export function TagRuns({ ids }: { ids: string[] }) {
  const [open, setOpen] = useState(false);
  const close = () => setOpen(false);
  async function save(entries: Entries) {
    const [added, removed] = [readTags(entries, "add"), readTags(entries, "remove")];
    for (const run of await runsById(ids)) {
      const tags = [...run.tags.filter((tag) => !removed.includes(tag)), ...added];
      await send("PATCH", `/runs/${run.id}`, { tags });
    }
    runsVersion.value++;
    close();
  }
  return (
    <>
      <Operate disabled={!ids.length} onClick={() => setOpen(true)}>
        Tag the ticked
      </Operate>
      {open && (
        <Dialog title={`Tag ${count(ids.length, "ticked run")}`} onClose={close}>
          <Form submit="Save" onSubmit={save} onCancel={close} operate>
            <Field label="Tags to add" name="add" hint="with commas between" wide />
            <Field label="Tags to remove" name="remove" wide />
          </Form>
        </Dialog>
      )}
    </>
  );
}

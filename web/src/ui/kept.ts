// What was typed into a form is there again when its page is opened again.
import { useLayoutEffect, useRef } from "preact/hooks";

type Kept = Pick<HTMLInputElement, "name" | "value" | "checked" | "files">;

const forms = new Map<string, Kept[]>();
const fieldsOf = (form: HTMLFormElement) => [...form.querySelectorAll<HTMLInputElement>("[name]")];

function restore(field: HTMLInputElement, { value, checked, files }: Kept): void {
  if (field.type === "file") field.files = files;
  else if (field.type === "checkbox") field.checked = checked;
  else field.value = value;
  if (field.tagName === "SELECT") field.dispatchEvent(new Event("change"));
  if (field.type === "checkbox" ? checked : value)
    field.closest("details")?.setAttribute("open", "");
}

/** Gives the form's ref. Without a key, nothing is kept. */
export function useKeptEntries(key?: string) {
  const ref = useRef<HTMLFormElement>(null);
  useLayoutEffect(() => {
    if (!key) return;
    const form = ref.current!;
    for (const field of fieldsOf(form)) {
      const kept = forms.get(key)?.find(({ name }) => name === field.name);
      if (kept) restore(field, kept);
    }
    return () => {
      const all = fieldsOf(form);
      forms.set(
        key,
        all.map(({ name, value, checked, files }) => ({ name, value, checked, files })),
      );
    };
  }, []);
  return ref;
}

// The server names a wrong value by its place in the request, as in "waves.directional.modes #2.tp_s: ...".
// A field's name is the end of that place, with positions from 0: "modes.1.tp_s".

import { inMillimetres } from "./numbers";

const UPLOAD = /^request: /;
/** Places that stand for a whole form. */
const WHOLE = /^(waves\.(regular|bichromatic|irregular|directional|transient)|rules\.\d+)$/;

type Field = HTMLInputElement;

export function labelOf(field: Field): string {
  const own =
    field.getAttribute("aria-label") ?? field.labels?.[0]?.querySelector("span")?.textContent;
  const group = field.closest("fieldset")?.querySelector("legend")?.textContent;
  return [group, own ?? field.name].filter(Boolean).join(", ");
}

/** The field at a place, and where in its list the value stands, if it holds one. */
function fieldAt(path: string, fields: Field[]): [Field, string] | undefined {
  const [, list = path, at, rest = ""] = /^(.*)\.(\d+)(\.\w+)?$/.exec(path) ?? [];
  const named = (place: string) => fields.find(({ name }) => `.${place}`.endsWith(`.${name}`));
  const [exact, holder] = [named(path), named(list)];
  if (exact) return [exact, ""];
  return holder && [holder, `, number ${Number(at) + 1}${rest.replace(".", ", ")}`];
}

const limitsInMillimetres = (reason: string) =>
  reason.replace(/(?<=(?:than|equal to|, not) )-?\d[\d.]*(?:e[+-]?\d+)?/g, (length_m) =>
    String(inMillimetres(Number(length_m))),
  );

/** A refusal in the words of the form. The first field that it names gets the focus. */
export function inLabels(message: string, form: HTMLFormElement): string {
  const fields = [...form.querySelectorAll<Field>("[name]")];
  fields.sort((a, b) => b.name.length - a.name.length);
  const wrong: Field[] = [];
  const parts = message
    .replace(UPLOAD, "")
    .split("; ")
    .map((part) => {
      const [, place = "", reason] = /^(.+?): (.*)$/s.exec(part) ?? [];
      const path = place.replace(/ #(\d+)/g, (_, number) => `.${number - 1}`);
      const [field, within] = fieldAt(path, fields) ?? [];
      if (!field) return WHOLE.test(path) ? reason : part;
      wrong.push(field);
      return `${labelOf(field)}${within}: ${field.dataset.kind ? limitsInMillimetres(reason!) : reason}`;
    });
  // Within a sentence, a field is named as `unit`, or as rate_hz where that is no plain word.
  const labelled = (whole: string, quoted?: string) => {
    const field = fields.find(({ name }) => name.replace(/\.0$/, "") === (quoted ?? whole));
    return field ? `"${labelOf(field)}"` : whole;
  };
  wrong[0]?.closest("details")?.setAttribute("open", "");
  wrong[0]?.focus();
  return parts.join("; ").replace(/`(\w+)`|(?<![\w.-])[a-z]+(?:_[a-z]+)+(?![\w-]|\.\w)/g, labelled);
}

/** Away from a form, `rate_hz` is "the rate". */
export const inWords = (message: string) =>
  message.replace(
    /`(\w+?)(?:_m|_s|_hz)?`/g,
    (_, field: string) => `the ${field.replaceAll("_", " ")}`,
  );

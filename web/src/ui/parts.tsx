// The small pieces that every page is built from.
import type { ComponentChildren as Children, JSX } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";
import { viewOnly } from "../state/access";
import { ignoreSecondTap } from "./doubleTap";
import { modelLabel, modelMark, modelSentence, NONE } from "./format";
import type { Action } from "./hooks";
import { useStacking } from "./stacking";

/** K_r, or the K_t of a lone gauge. */
export const Kr = ({ lone }: { lone?: boolean }) => (
  <span class="symbol">
    K<sub>{lone ? "t" : "r"}</sub>
  </span>
);

interface CardProps {
  title: Children;
  tools?: Children;
  note?: Children;
  class?: string;
  children: Children;
}

export function Card({ title, tools, note, children, class: extra = "" }: CardProps) {
  const id = useId();
  return (
    <section class={`card ${extra}`} aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
      {note && <p class="note">{note}</p>}
    </section>
  );
}

/** Named values. Those that are unknown are left out. */
export function Facts({ facts }: { facts: [Children, Children][] }) {
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value != null && value !== false && value !== NONE && value !== "")
        .map(([name, value]) => (
          <div>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

interface TableProps {
  head: Children[];
  rows: Children[][];
  /** Columns of words, which are set to the left. */
  text?: number[];
  empty?: string;
  /** Needed where rows come and go, and hold something that can have the focus. */
  keys?: string[];
}

export function Table({ head, rows, text = [0], empty, keys }: TableProps) {
  const box = useStacking([rows.length, keys?.join(), head.join(), modelMark()]);
  if (!rows.length && empty) return <p class="empty">{empty}</p>;
  const align = (column: number) => (text.includes(column) ? "text" : undefined);
  return (
    <div class="table" ref={box}>
      <table>
        <thead>
          <tr>
            {head.map((name, column) => (
              <th scope="col" class={align(column)}>
                {typeof name === "string" ? modelLabel(name) : name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, at) => (
            <tr key={keys?.[at] ?? at}>
              {row.map((cell, column) => (
                <td class={align(column)}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export type Level = "critical" | "warning" | "info" | "quiet";

/** Each level has a shape of its own, so that colour is never the only sign. */
export const SHAPES = { critical: "◆", warning: "▲", info: "●", quiet: "" };

export function Tag({ level = "quiet", children }: { level?: Level; children: Children }) {
  return (
    <span class={`tag ${level}`}>
      {SHAPES[level] && <span aria-hidden="true">{SHAPES[level]} </span>}
      {children}
    </span>
  );
}

export function Notice({ level = "warning", children }: { level?: Level; children: Children }) {
  if (!children) return null;
  return (
    <p class={`notice ${level}`} role={level === "critical" ? "alert" : "status"}>
      <span aria-hidden="true">{SHAPES[level]}</span>
      <span>{children}</span>
    </p>
  );
}

export const Warnings = ({ of }: { of?: string[] }) => (
  <>
    {of?.map((warning) => (
      <Notice>{modelSentence(warning)}</Notice>
    ))}
  </>
);

export const Failure = ({ of }: { of: { error?: string } }) => (
  <Notice level="critical">{of.error}</Notice>
);

export const Outcome = ({ of }: { of: Action }) => (
  <>
    <Failure of={of} />
    <Notice level="info">{of.done}</Notice>
  </>
);

type ButtonProps = JSX.IntrinsicElements["button"];

/** Spread these on any control that changes something at the basin, such as a select. */
export const closedToViewer = (): { disabled?: true; title?: string } =>
  viewOnly.value ? { disabled: true, title: "This needs the token to operate." } : {};

/** A button that changes something at the basin. A viewer cannot use it, and a double tap is one. */
export const Operate = ({ onClick, ...props }: ButtonProps) => (
  <button
    type="button"
    {...props}
    {...closedToViewer()}
    onClick={(tap) => {
      ignoreSecondTap(tap);
      onClick?.(tap);
    }}
  />
);

interface ChoiceProps<T> {
  label: string;
  options: [T, Children][];
  value: T;
  onChange(value: T): void;
}

export function Choice<T>({ label, options, value, onChange }: ChoiceProps<T>) {
  return (
    <div class="choice" role="group" aria-label={label}>
      {options.map(([option, name]) => (
        <button type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {name}
        </button>
      ))}
    </div>
  );
}

/** Modal for as long as it is rendered. */
export function Dialog(props: { title: string; onClose(): void; children: Children }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current!.showModal();
    return () => void setTimeout(() => opener?.focus());
  }, []);
  // `close` comes a frame after Escape, too late for a key that opens it again; `cancel` at once.
  const closed = ({ target }: Event) => target === dialog.current && props.onClose();
  return (
    <dialog ref={dialog} aria-label={props.title} onCancel={closed} onClose={closed}>
      <h2>{props.title}</h2>
      {props.children}
    </dialog>
  );
}

interface PagerProps {
  page?: { total: number; offset: number; limit: number };
  onMove(offset: number): void;
}

export function Pager({ page, onMove }: PagerProps) {
  if (!page || page.total <= page.limit) return null;
  const { total, offset, limit } = page;
  return (
    <div class="row end">
      <span class="quiet">
        {offset + 1} to {Math.min(total, offset + limit)} of {total}
      </span>
      <button disabled={!offset} onClick={() => onMove(Math.max(0, offset - limit))}>
        Previous
      </button>
      <button disabled={offset + limit >= total} onClick={() => onMove(offset + limit)}>
        Next
      </button>
    </div>
  );
}

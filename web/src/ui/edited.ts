/** The keys of `to` whose values differ in `from`. All kinds of empty are alike. */
export const changedKeys = <T extends object>(from: { [key in keyof T]?: unknown }, to: T) =>
  (Object.keys(to) as (keyof T)[]).filter(
    (key) => String(from[key] ?? "") !== String(to[key] ?? ""),
  );

/** What a form sends: only what was edited, so that another operator's change of the rest stands. */
export const edited = <T extends object>(opened: { [key in keyof T]?: unknown }, typed: T) =>
  Object.fromEntries(changedKeys(opened, typed).map((key) => [key, typed[key]]));

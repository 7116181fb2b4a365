// One rule is changed in the server's present list, so that another operator's edit is not undone.
import { address, request, send } from "../api/http";
import type { Rule } from "../api/types";
import { alarmsVersion, rules } from "../state/live";

/** `by` gets the rule as the server has it now, and gives what is to stand in its place. */
export async function replaceRule(name: string | undefined, by: (now?: Rule) => Partial<Rule>[]) {
  const response = await request(address("/alarms/rules"));
  const now: Rule[] = (rules.value = (await response.json()).rules);
  const at = now.findIndex((rule) => rule.name === name);
  const list: Partial<Rule>[] = [...now];
  list.splice(at < 0 ? now.length : at, 1, ...by(now[at]));
  const unchanged = { "If-Match": response.headers.get("ETag") ?? "*" };
  const saved = await send<{ rules: Rule[] }>("PUT", "/alarms/rules", { rules: list }, unchanged);
  rules.value = saved.rules;
  alarmsVersion.value++;
}

import type { Plan } from "../api/types";
import { ChangeSetUp } from "../setup/SetUpCard";
import { basin } from "../state/live";

interface LayoutProps {
  plan: Plan;
  name: string;
  x_m: number[];
  y_m?: number[] | null;
}

/** No gauge is placed closer than a millimetre. */
const rounded = (value_m: number) => Number(value_m.toFixed(3));

/** Fills the set-up's form with a layout. The array's gauges keep their order along x. */
export function ApplyLayout({ plan, name, x_m, y_m }: LayoutProps) {
  const { basin: site, arrays, gauges } = basin.value!;
  const array = arrays.find((one) => one.name === plan.array) ?? arrays[0]!;
  const own = gauges.filter((gauge) => array.gauges.includes(gauge.name));
  if (own.length !== x_m.length) {
    return (
      <span class="quiet">
        To apply it, plan for the {own.length} gauges of {array.name}.
      </span>
    );
  }
  own.sort((a, b) => a.x_m - b.x_m);
  const places = x_m.map((x, i) => ({ x_m: rounded(x), ...(y_m && { y_m: rounded(y_m[i]!) }) }));
  places.sort((a, b) => a.x_m - b.x_m);
  const note = [
    "Move the gauges to these places first, and correct any that ends up elsewhere.",
    own.some((gauge) => gauge.depth_m) && "Give their own depths at the new places.",
    plan.depth_m !== site.depth_m && `The plan is for a depth of ${plan.depth_m} m.`,
  ];
  const proposal = {
    gauges: own.map((gauge, i) => ({ name: gauge.name, ...places[i] })),
    note: note.filter(Boolean).join(" "),
  };
  return (
    <ChangeSetUp proposal={proposal} label={`Apply this layout: ${name}`}>
      Apply this layout
    </ChangeSetUp>
  );
}

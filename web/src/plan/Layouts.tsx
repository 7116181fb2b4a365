// The gauges as they stand, beside the two proposals.
import { useState } from "preact/hooks";
import type { Plan, Value } from "../api/types";
import { basin } from "../state/live";
import { digits, model } from "../ui/format";
import { Card, Choice, Kr, Table } from "../ui/parts";
import { ApplyLayout } from "./ApplyLayout";
import { BandChart, bandText, byPeriod } from "./BandChart";

type Layout = Plan["optimised"];
type Split = "fundamental" | "bound_and_free" | "second_harmonic";

function CrossModes({ plan, of }: { plan: Plan; of: NonNullable<Plan["cross_modes"]> }) {
  return (
    <Card
      title={`Gauge positions for cross-modes up to number ${of.modes}`}
      tools={<ApplyLayout plan={plan} name="for cross-modes" x_m={of.x_m} y_m={of.y_m} />}
      note={`y counts from the centre line. The worst condition number is ${digits(of.worst_condition)}.`}
    >
      <Table
        head={["Gauge", ...of.x_m.map((_, i) => String(i + 1))]}
        rows={[
          [model.length.label("x"), ...of.x_m.map(model.length.number)],
          [model.length.label("y"), ...of.y_m.map(model.length.number)],
        ]}
      />
    </Card>
  );
}

export function Layouts({ plan }: { plan: Plan }) {
  const [split, setSplit] = useState<Split>("fundamental");
  const layouts = [
    { label: "Present", colour: "ink", layout: plan.present },
    { label: "Bonnefoy's rule", colour: "reflected", layout: plan.bonnefoy },
    { label: "Optimised", colour: "incident", layout: plan.optimised },
  ].flatMap(({ layout, ...look }) => (layout ? { layout, ...look } : []));
  const over = (values: (layout: Layout) => Value[] | undefined) => ({
    plan,
    series: layouts.map(({ layout, ...look }) => ({
      ...look,
      values: values(layout) ?? plan.frequency_hz.map(() => null),
    })),
  });
  // "Present" may be positions that were typed, and so can be applied too.
  const stands = ({ x_m }: Layout) =>
    x_m.every((x) => basin.value!.gauges.some((g) => g.x_m === x));
  const limit =
    split === "fundamental"
      ? [{ y: plan.max_condition, label: "ill conditioned", colour: "warning-line" }]
      : [];
  return (
    <>
      <Card title={`Gauge positions for ${bandText(plan.band_hz)}`}>
        <Table
          head={[
            "Layout",
            "x (m)",
            "Usable for",
            "Worst condition number",
            <span class="unseen">Actions</span>,
          ]}
          text={[0, 1, 2]}
          rows={layouts.map(({ label, layout }) => [
            <strong>{label}</strong>,
            layout.x_m.map(model.length.number).join(", "),
            (byPeriod.value ? layout.usable_hz.toReversed() : layout.usable_hz)
              .map(bandText)
              .join("; ") || "None",
            digits(layout.worst_condition),
            !stands(layout) && <ApplyLayout plan={plan} name={label} x_m={layout.x_m} />,
          ])}
        />
      </Card>
      {plan.cross_modes && <CrossModes plan={plan} of={plan.cross_modes} />}
      <div class="arrays">
        <Choice<Split>
          label="Waves to tell apart"
          options={[
            ["fundamental", "Fundamental: incident, reflected"],
            ["bound_and_free", "Second harmonic: bound, free"],
            ["second_harmonic", "Second harmonic: all three"],
          ]}
          value={split}
          onChange={setSplit}
        />
      </div>
      <div class="cards">
        <Card title="Determinant" note="1 at best, and 0 where the waves cannot be told apart.">
          <BandChart {...over((layout) => layout[split]?.determinant)} yLabel="Determinant (–)" />
        </Card>
        <Card title="Conditioning" note="1 at best.">
          <BandChart
            {...over((layout) => layout[split]?.condition)}
            yLabel="Condition number (–)"
            yScale="log"
            yReach={[1, plan.max_condition]}
            marks={limit}
          />
        </Card>
        <Card
          title="Sensitivity to position"
          note={
            <>
              The <Kr /> that position errors of {model.height.text(plan.position_error_m)} alone
              would show.
            </>
          }
        >
          <BandChart
            {...over((layout) => layout.false_k_r.map((k_r) => k_r || null))}
            yLabel="False Kr (–)"
            yScale="log"
          />
        </Card>
      </div>
    </>
  );
}

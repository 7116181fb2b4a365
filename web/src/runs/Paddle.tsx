import { useState } from "preact/hooks";
import { get } from "../api/http";
import type { BasinInfo, Run, Schemas } from "../api/types";
import { Chart } from "../plots/Chart";
import { type Entries, Field, Form, Select } from "../ui/form";
import { fixed, ratio } from "../ui/format";
import { Card, Table, Warnings } from "../ui/parts";

type Band = Schemas["PaddleBand"];

const LENGTHS = ["m", "cm", "mm"];

function Bands({ bands }: { bands: Band[] }) {
  const all = (key: keyof Band) => bands.map((band) => band[key]);
  return bands.length > 2 ? (
    <Chart
      xLabel="Model frequency (Hz)"
      yLabel="Height over stroke (–)"
      rightLabel="Re-reflection (–)"
      yScale="zero"
      x={bands.map((band) => band.frequency_hz)}
      series={[
        { label: "Measured", colour: "incident", style: "joined", values: all("measured") },
        { label: "Piston", colour: "ink", values: all("piston") },
        { label: "Flap", colour: "quiet", style: "dashed", values: all("flap") },
        {
          label: "Re-reflection",
          colour: "reflected",
          style: "points",
          right: true,
          values: all("re_reflection"),
        },
      ]}
    />
  ) : (
    <Table
      head={["f (Hz)", "Measured", "Piston", "Flap", "Re-reflection"]}
      text={[]}
      rows={bands.map(({ frequency_hz, measured, piston, flap, re_reflection }) => [
        fixed(frequency_hz, 3),
        ...[measured, piston, flap, re_reflection].map(ratio),
      ])}
    />
  );
}

/** Only for a run that recorded a length beside its gauges. */
export function Paddle({ run, basin, array }: { run: Run; basin: BasinInfo; array: string }) {
  const [found, setFound] = useState<Schemas["Paddle"]>();
  const names = basin.channels.filter((c) => LENGTHS.includes(c.unit ?? "")).map((c) => c.name);
  if (!names.length) return null;
  async function measure(entries: Entries) {
    setFound(undefined); // it would stand beside a refusal as if it were the answer
    const query = { array, channel: entries.text("channel"), hinge_m: entries.number("hinge_m") };
    setFound(await get(`/runs/${run.id}/paddle`, query));
  }
  return (
    <Card
      title="Paddle"
      note="Wave height over stroke, beside Biésel's theory for a piston and for a flap."
    >
      <Form submit="Measure" onSubmit={measure} inline>
        <Select
          label="Position"
          name="channel"
          options={names}
          initial={names.find((name) => /paddle/i.test(name))}
        />
        <Field label="Hinge above the bed (m)" name="hinge_m" hint={0} />
      </Form>
      <Warnings of={found?.warnings} />
      {found && found.bands.length > 0 && <Bands bands={found.bands} />}
    </Card>
  );
}

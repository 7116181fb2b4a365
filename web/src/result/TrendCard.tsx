import type { ComponentProps } from "preact";
import { useState } from "preact/hooks";
import { Card, Choice, Kr } from "../ui/parts";
import { type Shown, TrendChart } from "./TrendChart";

export function TrendCard(props: ComponentProps<typeof TrendChart>) {
  const [shown, setShown] = useState<Shown>("k_r");
  const [last_s, setLast] = useState(props.ahead ? 600 : Infinity);
  return (
    <Card
      title="Trend"
      class="trend"
      tools={
        <>
          <Choice<Shown>
            label="Quantity"
            options={[
              ["k_r", <Kr lone={props.trend?.symbol === "Kt"} />],
              ["heights", "Heights"],
            ]}
            value={shown}
            onChange={setShown}
          />
          {props.ahead && (
            <Choice
              label="Length of the trend"
              options={[
                [120, "2 min"],
                [600, "10 min"],
                [Infinity, "All"],
              ]}
              value={last_s}
              onChange={setLast}
            />
          )}
        </>
      }
    >
      <TrendChart {...props} shown={shown} last_s={last_s} />
    </Card>
  );
}

import type { ComponentType } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { AlarmsPage } from "../alarms/AlarmsPage";
import { Banner } from "../alarms/Banner";
import { tokenWanted } from "../api/http";
import { CampaignsPage } from "../campaign/CampaignsPage";
import { FilesPage } from "../files/FilesPage";
import { GaugesPage } from "../gauges/GaugesPage";
import { LivePage } from "../live/LivePage";
import { Wall } from "../live/Wall";
import { PlanPage } from "../plan/PlanPage";
import { RunPage } from "../runs/RunPage";
import { RunsPage } from "../runs/RunsPage";
import { viewOnly } from "../state/access";
import { basin } from "../state/live";
import { route } from "../state/route";
import { sounding } from "../state/tone";
import { Notice } from "../ui/parts";
import { Settings, SignIn, Sound } from "./Settings";
import { Condition, Trouble } from "./State";
import { SystemPage } from "./SystemPage";

const Runs = () => (route.value[1] ? <RunPage id={route.value[1]} /> : <RunsPage />);

const PAGES: [string, string, ComponentType][] = [
  ["", "Live", LivePage],
  ["campaigns", "Campaign", CampaignsPage],
  ["runs", "Runs", Runs],
  ["alarms", "Alarms", AlarmsPage],
  ["gauges", "Gauges", GaugesPage],
  ["plan", "Plan", PlanPage],
  ["files", "Files", FilesPage],
  ["system", "System", SystemPage],
];

/** The pages that do not follow this browser's Froude scale. A campaign has a scale of its own. */
const SCALES: Record<string, string | null> = {
  alarms: "MODEL",
  gauges: "MODEL",
  plan: "MODEL",
  system: "MODEL",
  campaigns: null,
};

/** A page that fails must not take the alarms and the state of the data down with it. */
function Guarded({ page: Page }: { page: ComponentType }) {
  const [error, retry] = useErrorBoundary((error) => reportError(error));
  if (!error) return <Page />;
  return (
    <Notice level="critical">
      This page failed: {String(error)} <button onClick={retry}>Try again</button>
    </Notice>
  );
}

function Header({ current }: { current: string }) {
  return (
    <header class="top">
      <button class="skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip to the page
      </button>
      <a class="brand" href="#/" tabIndex={-1}>
        <img src="static/icon.svg" alt="" width={26} height={26} />
        <span>{basin.value?.basin.name ?? "wavebasin"}</span>
      </a>
      <nav aria-label="Pages">
        {PAGES.map(([path, name]) => (
          <a href={`#/${path}`} aria-current={path === current ? "page" : undefined}>
            {name}
          </a>
        ))}
      </nav>
      <div class="row end">
        {viewOnly.value && <span class="badge">VIEW ONLY</span>}
        <Condition scale={SCALES[current]} />
        <Sound />
        <a class="button" href="#/wall">
          Wall
        </a>
        <Settings />
      </div>
    </header>
  );
}

export function App() {
  const wall = route.value[0] === "wall";
  const [path, name, page] = PAGES.find(([path]) => path === route.value[0]) ?? PAGES[0]!;
  const title = `${sounding.value ? "▲ Alarm · " : ""}${name} · wavebasin`;
  useEffect(() => void (document.title = title), [title]);
  return (
    <div class={wall ? "wall" : "desk"}>
      <div class="pinned">
        {!wall && <Header current={path} />}
        <Trouble />
        <Banner />
      </div>
      <main tabIndex={-1}>
        <h1 class="unseen">{name}</h1>
        {basin.value && <Guarded key={route.value.join("/")} page={wall ? Wall : page} />}
      </main>
      {tokenWanted.value && <SignIn />}
    </div>
  );
}

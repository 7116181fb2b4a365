// For a screen across the hall: K_r, its trend and the alarms, and nothing else.
import { useEffect } from "preact/hooks";
import { Headline, limitsOf } from "../result/Headline";
import { TrendChart } from "../result/TrendChart";
import { Sound } from "../shell/Settings";
import { Condition } from "../shell/State";
import { alarms, basin, openRun, results, rules, trends } from "../state/live";
import { runTitle } from "../ui/format";

function useWallScreen(): void {
  useEffect(() => {
    const leaving = new AbortController();
    let awake: Promise<WakeLockSentinel | void> | undefined;
    // Browsers offer the lock only over TLS or on this machine, and drop it when hidden.
    const stayAwake = () => (awake = navigator.wakeLock?.request().catch(() => {}));
    const leave = ({ key }: KeyboardEvent) => {
      if (key === "Escape" && !document.querySelector("dialog")) location.hash = "#/";
    };
    void stayAwake();
    document.addEventListener("visibilitychange", stayAwake, leaving);
    document.addEventListener("keydown", leave, leaving);
    return () => {
      leaving.abort();
      void awake?.then((lock) => lock?.release());
    };
  }, []);
}

export function Wall() {
  useWallScreen();
  const { arrays, basin: site } = basin.value!;
  const columns = arrays.length < 4 ? arrays.length : Math.ceil(Math.sqrt(arrays.length));
  return (
    <>
      <div class="wall-arrays" style={{ "--columns": columns }}>
        {arrays.map(({ name }) => {
          const [result, limits] = [results.value.get(name), limitsOf(rules.value, name)];
          return (
            <div key={name}>
              <Headline array={name} result={result} limits={limits} alarms={alarms.value} wall />
              {arrays.length <= 6 && (
                <TrendChart
                  trend={trends.get(name)}
                  version={result}
                  limits={limits}
                  last_s={600}
                  large
                />
              )}
            </div>
          );
        })}
      </div>
      <footer class="row">
        <Condition />
        <span class="grow">{openRun.value ? runTitle(openRun.value) : site.name}</span>
        <Sound />
        <a class="button" href="#/">
          Leave
        </a>
      </footer>
    </>
  );
}

import { useEffect, useRef, useState } from "preact/hooks";
import { capital } from "./format";

const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** Fetch when `keys` change, and again every `repeatMs`. The last data stays while more loads. */
export function useLoad<T>(load: () => Promise<T>, keys: unknown[], repeatMs?: number) {
  const [state, setState] = useState<{ data?: T; error?: string }>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    let wanted = true;
    let timer: number | undefined;
    async function attempt() {
      try {
        const data = await load();
        if (wanted) setState({ data });
      } catch (error) {
        if (wanted) setState(({ data }) => ({ data, error: capital(messageOf(error)) }));
      }
      if (wanted && repeatMs) timer = setTimeout(attempt, repeatMs);
    }
    void attempt();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [...keys, round, repeatMs]);
  return { ...state, reload: () => setRound((count) => count + 1) };
}

export type Action = ReturnType<typeof useAction>;

/** Something that the user sets off. If the work returns words, they confirm it. */
export function useAction() {
  const [state, setState] = useState<{ busy?: boolean; error?: string; done?: string }>({});
  const working = useRef(false); // the state is a render behind
  async function run(work: () => unknown, reword = (message: string) => message): Promise<void> {
    if (working.current) return;
    working.current = true;
    setState({ busy: true });
    try {
      const done = await work();
      setState(typeof done === "string" ? { done } : {});
    } catch (error) {
      setState({ error: capital(reword(messageOf(error))) });
    }
    working.current = false;
  }
  /** For when what it spoke of has changed. */
  const forget = () => setState((now) => (now.error ? {} : now));
  return { ...state, run, forget };
}

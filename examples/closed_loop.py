"""Control software in a closed loop: it corrects the wave height, and stops on the interlock.

python examples/closed_loop.py --url http://127.0.0.1:8000

It plays a test, and plays it again with the correction. Then it raises the height, run by run,
until the reflected waves pass a limit and the interlock stops the wavemaker.
"""

import argparse
import time

from wavebasin import Client, InputError

POLL_S = 0.2
CALM_WITHIN_S = 600
RULE = "Closed loop example"


class Tripped(Exception):
    """The interlock has stopped a run."""


def play(client: Client, waves: dict, gains: dict | None, duration_s: float) -> dict:
    """One run, watched from its start to its end. Gives it with its summary."""
    deadline_s = time.monotonic() + CALM_WITHIN_S
    while not client.status()["water"]["calm"]:
        if time.monotonic() > deadline_s:
            raise TimeoutError(f"The water has not calmed in {CALM_WITHIN_S} s.")
        time.sleep(POLL_S)
    run = client.start_run(waves, name="Closed loop", gains=gains, duration_s=duration_s)
    try:
        # Start a real wavemaker here. The simulated one obeys the run by itself.
        while (interlock := client.interlock())["ok"] and interlock["run_id"] == run["id"]:
            time.sleep(POLL_S)
    finally:
        # Stop a real wavemaker here, before anything that waits for the server.
        run = client.stop_run(run["id"])
    if not interlock["ok"]:
        raise Tripped(f"Stopped at {run['elapsed_s']:.0f} s. {' '.join(interlock['reasons'])}")
    return run


def work(client: Client, period_s: float, height_m: float, duration_s: float) -> None:
    gains = None
    for factor in (1, 1, 2, 3):
        waves = {"kind": "regular", "period_s": period_s, "height_m": factor * height_m}
        print(f"H = {waves['height_m']:.3f} m:", end=" ", flush=True)
        found = client.correction(play(client, waves, gains, duration_s)["id"])
        if not all(found["trusted"]):  # the gains that we have are better than none
            print(*found["warnings"])
            continue
        gains = found["gains"]
        print(f"made {found['height_ratio']:.1%} of it. Next gain: {gains['gain'][0]:.3f}")
    print("The reflected waves stayed under the limit.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    parser.add_argument("--period", type=float, default=1.6, help="in s")
    parser.add_argument("--height", type=float, default=0.05, help="of the first test, in m")
    parser.add_argument("--limit", type=float, default=0.022, help="on the reflected height, in m")
    parser.add_argument("--duration", type=float, default=50, help="of each run, in s")
    args = parser.parse_args()
    limit = {"metric": "reflected_height_m", "above": args.limit, "severity": "critical"}
    with Client(args.url) as client:

        def set_own_rule(*own: dict) -> None:
            others = [
                r for r in client.request("GET", "/alarms/rules")["rules"] if r["name"] != RULE
            ]
            client.request("PUT", "/alarms/rules", {"rules": [*others, *own]})

        if (run := client.status()["run"]) and run["origin"] != "announced":
            client.stop_run(run["id"])  # such as the demo's
        set_own_rule({"name": RULE, "interlock": True, **limit})
        try:
            work(client, args.period, args.height, args.duration)
        except Tripped as trip:
            print(trip)
        finally:
            set_own_rule()


if __name__ == "__main__":
    try:
        main()
    except (InputError, TimeoutError) as error:
        raise SystemExit(str(error)) from None

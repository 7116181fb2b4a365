"""Sweep the wave period and tabulate K_r.

python examples/sweep.py --url http://127.0.0.1:8000 1.0 1.3 1.6
"""

import argparse
import time

from wavebasin import Client, InputError

CALM_WITHIN_S = 600


def wait_for_calm(client: Client) -> None:
    deadline_s = time.monotonic() + CALM_WITHIN_S
    while not client.status()["water"]["calm"]:
        if time.monotonic() > deadline_s:
            raise TimeoutError(f"The water has not calmed in {CALM_WITHIN_S} s.")
        time.sleep(0.2)


def measure(client: Client, period_s: float, height_m: float, duration_s: float) -> str:
    wait_for_calm(client)
    waves = {"kind": "regular", "period_s": period_s, "height_m": height_m}
    run = client.start_run(waves, name=f"Sweep {period_s:g} s", duration_s=duration_s)
    # Start a real wavemaker here, and stop it after duration_s. The simulated one obeys by itself.
    try:
        while client.run(run["id"])["state"] in ("waiting", "running"):
            time.sleep(0.2)
    finally:
        run = client.stop_run(run["id"])  # waits for the summary
    for result in run["summary"][:1]:
        if result["valid"]:
            low, high = result["k_r_interval"]
            return f"{result['k_r']:.3f}  {low:.3f} to {high:.3f}  {result['h_incident_m']:.4f}"
        return " ".join(flag["message"] for flag in result["flags"])
    return " ".join(run["warnings"])


def main() -> None:
    parser = argparse.ArgumentParser(description="Sweep the wave period and tabulate K_r.")
    parser.add_argument("periods_s", type=float, nargs="+")
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    parser.add_argument("--height", type=float, default=0.04, help="in m")
    parser.add_argument("--duration", type=float, default=60, help="of each run, in s")
    args = parser.parse_args()
    with Client(args.url) as client:
        if (run := client.status()["run"]) and run["origin"] != "announced":
            client.stop_run(run["id"])  # such as the demo's
        print("T [s]  K_r    95% interval    H_i [m]")
        for period_s in args.periods_s:
            print(f"{period_s:5.2f}  {measure(client, period_s, args.height, args.duration)}")


if __name__ == "__main__":
    try:
        main()
    except (InputError, TimeoutError) as error:
        raise SystemExit(str(error)) from None

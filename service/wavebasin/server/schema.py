"""Prints the OpenAPI schema, from which the dashboard takes its types."""

import json

from wavebasin.model.basin import Basin, Gauge, Site
from wavebasin.server.app import create_routes

if __name__ == "__main__":
    basin = Basin(basin=Site(depth_m=1), gauges=(Gauge(name="WG1", x_m=0),))
    print(json.dumps(create_routes(basin).openapi(), indent=1))

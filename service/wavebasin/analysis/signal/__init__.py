"""Work on samples that knows nothing of the gauges' places: trends, transforms and crossings."""

"""Which gauges can be used: their own health, and how well each agrees with the others."""
